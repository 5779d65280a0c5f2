// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/symbol_reader.h"

namespace gr::stbc::link {

//! The subcarriers of a pair of symbols, [rx][slot].
using pair_symbols = std::array<std::vector<gr_complex>, 4>;

//! Reads pairs of symbols by their place in a frame, in samples from its start.
class pair_reader
{
public:
    //! `reader` must be tuned to the frame.
    pair_reader(const frame_layout& layout, symbol_reader& reader);

    //! Each antenna's subcarriers will be scaled by its weight.
    void start(const frame_timing& timing, std::array<float, max_antennas> weights);

    //! The position that the samples must reach for a pair at this place.
    uint64_t needed_for(size_t place) const
    {
        return window_of(place) + d_layout.symbol_length() + d_layout.fft_len;
    }

    //! Valid until the next call. An antenna that `samples` lacks has zeros.
    const pair_symbols& read(const sample_buffer& samples, size_t place);

    //! The position of the frame's first sample, by the middle of the channel's delays.
    uint64_t frame_start() const { return window_of(0) - d_layout.prefix / 2; }
    double carrier_offset() const { return d_timing.offset; }

private:
    uint64_t window_of(size_t place) const
    {
        return d_timing.window + place - d_layout.start_of(training_field);
    }

    const frame_layout& d_layout;
    symbol_reader& d_reader;
    frame_timing d_timing{};
    std::array<float, max_antennas> d_weights{};
    pair_symbols d_symbols;
};

} // namespace gr::stbc::link
