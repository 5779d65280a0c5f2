// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include "link/grid.h"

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
 * The subcarriers and fixed sequences of a frame. Subcarriers are counted from the lowest
 * that is used, and pairs from the header, which is pair 0.
 */
class frame_layout
{
public:
    //! The sync field repeats every half FFT, and a pair with its prefixes is 2.5 FFTs.
    static constexpr size_t periods_per_pair = 5;

    //! The highest subcarrier in use. As in 802.11a, 52 of 64 are.
    static constexpr int edge_of(int length) { return length * 26 / 64; }

    //! The FFT's `length` is 64 or 128.
    explicit frame_layout(int length);

    size_t fft_len, prefix;
    std::vector<int> frequency;      //!< of each subcarrier, in subcarrier spacings
    std::vector<Index> data, pilots; //!< subcarrier indices
    //! A fixed sign on each subcarrier's codewords and pilots, so that no bias makes a
    //! peak.
    Eigen::ArrayXf sign;
    grid sync; //!< one symbol for each antenna
    //! What the antennas send in each known pair. The last two are multiplied by the
    //! pair's polarity, and the last is zero but for the pilots.
    std::array<grid, training_field.pairs> training;
    grid midamble, pilot;

    Index subcarriers() const { return sign.size(); }
    size_t bin(Index subcarrier) const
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

private:
    std::array<float, 127> d_polarity{};
};

} // namespace gr::stbc::link
