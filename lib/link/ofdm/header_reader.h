// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/header_decoder.h"
#include "link/ofdm/estimation/channel_estimator.h"
#include "link/ofdm/estimation/pilot_tracker.h"

namespace gr::stbc::link {

//! Begins a frame whose timing is known: it estimates the channel and reads the header.
class header_reader
{
public:
    //! It starts `pairs` on each frame, and gives `tracker` the header's pilots.
    header_reader(const frame_layout& layout, pair_reader& pairs, pilot_tracker& tracker);

    //! Empty if the header fails its CRC, and cannot be repaired.
    std::optional<decoded_header> read(const sample_buffer& samples,
                                       const frame_timing& timing);

    //! The antennas that, each taken alone, clearly heard a header other than that one.
    antenna_set other_headers() const { return d_other_headers; }

    const channel_estimator& training() const { return d_estimator; }
    const grid& heard() const { return d_heard; }

private:
    header_llrs heard_by(Index rx);

    const frame_layout& d_layout;
    pair_reader& d_pairs;
    pilot_tracker& d_tracker;
    channel_estimator d_estimator;
    grid d_heard;
    std::vector<gr_complex> d_y, d_h; //!< of one antenna
    std::vector<float> d_llrs;
    antenna_set d_other_headers;
};

} // namespace gr::stbc::link
