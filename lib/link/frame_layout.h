// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include <gnuradio/fft/fft.h>

//! The OFDM link. docs/frame-format.md defines the frame.
namespace gr::stbc::link {

//! The gains of one tone, [rx][tx].
using tone_gains = std::array<gr_complex, 4>;
constexpr size_t max_antennas = 2;

//! The tones and fixed sequences of a frame. A tone's index counts used tones, lowest
//! first.
class frame_layout
{
public:
    static constexpr size_t training_symbols = 4;

    //! \throws std::invalid_argument unless the FFT's `length` is 64 or 128.
    explicit frame_layout(int length);

    size_t fft_len, prefix;
    std::vector<int> frequency;       //!< of each tone, in tone spacings
    std::vector<size_t> data, pilots; //!< tone indices
    //! A fixed sign on each tone's header, payload and pilots, so that no bias makes a
    //! peak.
    std::vector<float> sign;
    std::array<std::vector<gr_complex>, 2> sync; //!< by antenna
    //! Unit values. Antenna 0 sends them, and antenna 1 too but negated in odd symbols.
    std::array<std::vector<gr_complex>, training_symbols> training;

    size_t tones() const { return frequency.size(); }
    size_t bin(size_t tone) const
    {
        return static_cast<size_t>(frequency[tone]) % fft_len;
    }
    size_t symbol_length() const { return fft_len + prefix; }
    size_t pair_length() const { return 2 * symbol_length(); }
    //! The sync field repeats with this period, five times.
    size_t period() const { return fft_len / 2; }
    //! Sync, training and header.
    size_t overhead() const { return 4 * pair_length(); }

    //! The pilots' sign in a pair of symbols. The header is pair 0.
    float polarity(size_t pair) const { return d_polarity[pair % d_polarity.size()]; }

    //! What antenna `tx` sends in time slot `slot` of a pilot or a training pair.
    static float cover(size_t tx, size_t slot)
    {
        return std::sqrt(0.5F) * (tx == 1 && slot % 2 == 1 ? -1.0F : 1.0F);
    }

private:
    std::array<float, 127> d_polarity{};
};

//! Turns tones into samples.
class symbol_writer
{
public:
    //! Tones of mean energy 1/2 give samples of this `rms`.
    symbol_writer(const frame_layout& layout, float rms);

    //! Writes `count` samples of the periodic waveform, from `lead` before its start.
    void write(const gr_complex* tones, size_t lead, size_t count, gr_complex* out);

    //! Writes one antenna's four training symbols.
    void write_training(size_t tx, gr_complex* out);

private:
    const frame_layout& d_layout;
    float d_gain;
    fft::fft_complex_rev d_fft;
};

} // namespace gr::stbc::link
