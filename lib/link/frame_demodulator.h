// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_bits.h"
#include "link/pilot_tracker.h"
#include <bitset>

namespace gr::stbc::link {

//! Reads one frame whose timing is known: its channel, its header and its payload.
class frame_demodulator
{
public:
    frame_demodulator(const frame_layout& layout, size_t antennas);

    //! Begins a frame. Empty if the header fails its CRC.
    std::optional<frame_header> read_header(const sample_buffer& samples,
                                            const frame_timing& timing);

    //! The antennas that, taken alone, clearly heard another header than the last one
    //! read.
    std::bitset<max_antennas> dissenters() const { return d_dissenters; }

    //! The position that the samples must reach before pair `pair` can be read.
    uint64_t needed_for(size_t pair) const;

    //! Appends the labels of a payload pair. Pairs count from 1 and come in order.
    void read_pair(const sample_buffer& samples,
                   size_t pair,
                   const code& code,
                   std::vector<uint8_t>& labels);

    //! The last pair's symbols, for display.
    void estimate_symbols(const code& code, std::vector<gr_complex>& symbols) const;

    //! The position of the frame's first sample, by the middle of the channel's delays.
    uint64_t start() const
    {
        return d_timing.window - d_layout.prefix / 2 - d_layout.start_of(training_field);
    }
    double carrier_offset() const { return d_timing.offset + d_tracker.carrier_offset(); }
    double clock_offset() const { return d_tracker.clock_offset(); }
    const channel_estimate& channel() const { return *d_channel; }

private:
    using header_llrs = std::array<float, 8 * frame_header::size>;

    header_llrs header_heard_by(size_t rx);
    int64_t window_of(size_t pair) const;
    void load_pair(const sample_buffer& samples, size_t pair);

    const frame_layout& d_layout;
    size_t d_antennas;
    symbol_reader d_reader;
    channel_estimator d_estimator;
    pilot_tracker d_tracker;
    frame_timing d_timing{};
    const channel_estimate* d_channel = nullptr;
    std::array<std::vector<gr_complex>, 4> d_tones; //!< [rx][slot]
    std::vector<gr_complex> d_y, d_h;
    std::vector<gr_complex> d_own_y, d_own_h; //!< of one antenna
    std::vector<float> d_llrs;
    std::bitset<max_antennas> d_dissenters;
};

} // namespace gr::stbc::link
