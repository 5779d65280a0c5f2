// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_format.h"
#include "core/util/raised_cosine.h"
#include "link/ofdm/ofdm_demodulator.h"
#include "link/ofdm/oversampling.h"
#include "link/single_carrier/symbol_demodulator.h"
#include "link/single_carrier/symbol_modulator.h"

namespace gr::stbc::link {

frame_format::frame_format(const waveform& form) : d_form(form), d_ofdm(form.fft_len()) {}

frame_versions frame_format::versions() const
{
    return d_form.is_ofdm() ? ofdm_versions : single_carrier_versions;
}

// An idle frame has nothing to code, so it stays one that every receiver knows.
frame_header frame_format::header(frame_kind kind, size_t length, fec_choice fec) const
{
    if (fec && kind != frame_kind::idle)
        return { versions().coded, kind, 0, length, 0, *fec };
    return { versions().uncoded, kind, 0, length };
}

frame_shape frame_format::shape(const frame_header& header,
                                size_t bits_per_codeword) const
{
    if (!d_form.is_ofdm())
        return single_carrier::shape_of(header, bits_per_codeword);
    return frame_plan(d_ofdm, header, bits_per_codeword).shape(d_ofdm);
}

std::vector<Index> frame_format::data_rows() const
{
    return d_form.is_ofdm() ? d_ofdm.data : std::vector<Index>{ 0 };
}

std::vector<float> frame_format::pulse() const
{
    if (d_form.is_ofdm())
        return oversample() > 1 ? band_filter(oversample()) : std::vector<float>();
    // Half as long again as the receiver's, since where it is cut sets the leakage.
    const auto middle = static_cast<int>(root_raised_cosine_reach(d_form.rolloff()) * 3 /
                                         2 * oversample());
    std::vector<float> taps;
    for (int i = -middle; i <= middle; i++)
        taps.push_back(static_cast<float>(
            root_raised_cosine(d_form.rolloff(), 1.0 * i / d_form.oversample())));
    return taps;
}

std::unique_ptr<modulator> frame_format::make_modulator(float rms) const
{
    if (!d_form.is_ofdm())
        return std::make_unique<single_carrier::symbol_modulator>(rms);
    return std::make_unique<ofdm_modulator>(d_form.fft_len(), rms);
}

std::unique_ptr<demodulator>
frame_format::make_demodulator(int antennas,
                               const std::vector<code>& own_codes,
                               demodulator::listener& listener,
                               bool headers_only) const
{
    if (!d_form.is_ofdm())
        return std::make_unique<single_carrier::symbol_demodulator>(
            antennas, d_form, own_codes, listener, headers_only);
    const auto plain = [&](demodulator::listener& next) {
        return std::make_unique<ofdm_demodulator>(
            antennas, d_form.fft_len(), own_codes, next, headers_only);
    };
    if (oversample() == 1)
        return plain(listener);
    return std::make_unique<decimating_demodulator>(
        antennas, oversample(), plain, listener);
}

} // namespace gr::stbc::link
