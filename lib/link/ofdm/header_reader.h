// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/header_decoder.h"
#include "link/ofdm/estimation/pilot_tracker.h"
#include "link/ofdm/pair_reader.h"
#include <bitset>

namespace gr::stbc::link {

//! Begins a frame whose timing is known: it estimates the channel and reads the header.
class header_reader
{
public:
    header_reader(const frame_layout& layout, size_t antennas);

    //! Empty if the header fails its CRC, and cannot be repaired.
    std::optional<decoded_header> read(const sample_buffer& samples, frame_timing timing);

    //! The antennas that, taken alone, clearly heard another header than the last one
    //! read.
    std::bitset<max_antennas> other_headers() const { return d_other_headers; }

    const channel_estimate& channel() const { return *d_channel; }
    //! For the rest of the frame.
    pair_reader& pairs() { return d_pairs; }
    const pair_reader& pairs() const { return d_pairs; }
    //! It has taken the header's pilots.
    pilot_tracker& tracker() { return d_tracker; }
    const pilot_tracker& tracker() const { return d_tracker; }

private:
    header_llrs heard_by(size_t rx, const pair_symbols& symbols);

    const frame_layout& d_layout;
    size_t d_antennas;
    symbol_reader d_reader;
    channel_estimator d_estimator;
    pair_reader d_pairs;
    pilot_tracker d_tracker;
    const channel_estimate* d_channel = nullptr;
    std::vector<gr_complex> d_gains;
    std::vector<gr_complex> d_y, d_h; //!< of one antenna
    std::vector<float> d_llrs;
    std::vector<float> d_whitening; //!< -1 for each bit that scrambling inverts
    std::bitset<max_antennas> d_other_headers;
};

} // namespace gr::stbc::link
