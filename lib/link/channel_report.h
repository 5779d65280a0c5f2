// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/channel_estimator.h"
#include <bitset>

namespace gr::stbc::link {

//! What a frame's training says of the link.
struct channel_report {
    channel_report() = default;
    channel_report(const frame_layout& layout,
                   const channel_estimate& estimate,
                   size_t antennas);

    size_t antennas() const { return antenna_snr_db.size(); }

    //! The antennas that heard the training. There is at least one.
    std::bitset<max_antennas> hearing() const;

    //! Signal over noise power across the whole sampled band, from -100 dB up.
    std::vector<float> antenna_snr_db;
    double snr_db = 0; //!< their mean power ratio
    //! The median over subcarriers of the ratio of H's singular values, up to 100 dB.
    double condition_db = 0;
    //! [subcarrier][rx][tx], scaled to unit mean power.
    std::vector<gr_complex> gains;
    channel_estimate estimate;
    std::vector<float> relative_noise;
    double carrier_offset = 0, clock_offset = 0;
    float excess_noise = 1;
};

} // namespace gr::stbc::link
