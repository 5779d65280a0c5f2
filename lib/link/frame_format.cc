// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_format.h"
#include "link/ofdm/ofdm_demodulator.h"
#include "link/ofdm/oversampling.h"

namespace gr::stbc::link {

frame_format::frame_format(const waveform& form) : d_form(form), d_ofdm(form.fft_len()) {}

frame_versions frame_format::versions() const { return ofdm_versions; }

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
    return frame_plan(d_ofdm, header, bits_per_codeword).shape(d_ofdm);
}

std::vector<Index> frame_format::data_rows() const { return d_ofdm.data; }

std::vector<float> frame_format::pulse() const
{
    return oversample() > 1 ? band_filter(oversample()) : std::vector<float>();
}

std::unique_ptr<modulator> frame_format::make_modulator(float rms) const
{
    return std::make_unique<ofdm_modulator>(d_form.fft_len(), rms);
}

std::unique_ptr<demodulator>
frame_format::make_demodulator(int antennas,
                               const std::vector<code>& own_codes,
                               demodulator::listener& listener,
                               bool headers_only) const
{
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
