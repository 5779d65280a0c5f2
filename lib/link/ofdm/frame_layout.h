// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include "link/tone_gains.h"
#include <gnuradio/fft/fft.h>

//! The OFDM link. docs/frame-format.md defines the frame.
namespace gr::stbc::link {

//! A run of pairs of OFDM symbols, counted from the start of the frame.
struct field {
    size_t first, pairs;
    constexpr size_t end() const { return first + pairs; }
};

//! Every frame begins with these. Whatever needs a place in the frame derives it from
//! them.
constexpr field sync_field{ 0, 1 };
constexpr field training_field{ sync_field.end(), 2 };
constexpr field header_field{ training_field.end(), 1 };

/*!
 * The subcarriers and fixed sequences of a frame. A subcarrier's index counts used
 * subcarriers, lowest first. A pair's number counts from the header, which is pair 0.
 */
class frame_layout
{
public:
    static constexpr size_t training_symbols = 2 * training_field.pairs;
    //! The sync field repeats every half FFT, and a pair with its prefixes is 2.5 FFTs.
    static constexpr size_t periods_per_pair = 5;

    //! \throws std::invalid_argument unless the FFT's `length` is 64 or 128.
    explicit frame_layout(int length);

    size_t fft_len, prefix;
    std::vector<int> frequency;       //!< of each subcarrier, in subcarrier spacings
    std::vector<size_t> data, pilots; //!< subcarrier indices
    //! A fixed sign on each subcarrier's header, payload and pilots, so that no bias
    //! makes a peak.
    std::vector<float> sign;
    std::array<std::vector<gr_complex>, 2> sync; //!< by antenna
    //! Unit values. Antenna 0 sends them, and antenna 1 too but negated in odd symbols.
    std::array<std::vector<gr_complex>, training_symbols> training;
    //! The same for the two symbols of a midamble.
    std::array<std::vector<gr_complex>, 2> midamble;

    size_t subcarriers() const { return frequency.size(); }
    size_t bin(size_t subcarrier) const
    {
        return static_cast<size_t>(frequency[subcarrier]) % fft_len;
    }
    size_t symbol_length() const { return fft_len + prefix; }
    size_t pair_length() const { return 2 * symbol_length(); }
    size_t period() const { return pair_length() / periods_per_pair; }

    // In samples.
    size_t start_of(field part) const { return part.first * pair_length(); }
    size_t length_of(field part) const { return part.pairs * pair_length(); }
    size_t start_of_pair(size_t pair) const
    {
        return start_of(header_field) + pair * pair_length();
    }
    //! Of a frame with this many pairs after its header.
    size_t frame_length(size_t pairs) const { return start_of_pair(1 + pairs); }

    //! The pilots' sign in a pair of symbols.
    float polarity(size_t pair) const { return d_polarity[pair % d_polarity.size()]; }

    //! What antenna `tx` sends in time slot `slot` of a pilot or a training pair.
    static float cover(size_t tx, size_t slot)
    {
        return std::sqrt(0.5F) * (tx == 1 && slot % 2 == 1 ? -1.0F : 1.0F);
    }

private:
    std::array<float, 127> d_polarity{};
};

//! Turns subcarriers into samples.
class symbol_writer
{
public:
    //! Subcarriers of mean energy 1/2 give samples of this `rms`.
    symbol_writer(const frame_layout& layout, float rms);

    //! Writes `count` samples of the periodic waveform, from `lead` before its start.
    void write(const gr_complex* subcarriers, size_t lead, size_t count, gr_complex* out);

    //! Writes one antenna's four training symbols.
    void write_training(size_t tx, gr_complex* out);

private:
    const frame_layout& d_layout;
    float d_gain;
    fft::fft_complex_rev d_fft;
};

} // namespace gr::stbc::link
