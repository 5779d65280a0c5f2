// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/grid.h"
#include <vector>

namespace gr::stbc::link {

//! What a frame's training shows. Each antenna is scaled for noise of variance 1.
struct channel_estimate {
    Eigen::ArrayXf weight; //!< that scale, by antenna; 0 if it is silent
    grid gains;
    Eigen::ArrayXf noise; //!< by subcarrier, summed over the antennas
    //! By antenna: the mean power of its gains before smoothing, less their noise. It has
    //! no bias at any SNR, and so can be negative.
    Eigen::ArrayXf signal{};

    Index antennas() const { return weight.size(); }
    //! Summed over the subcarriers and the antennas.
    float signal_power() const { return gains.abs2().sum() / 2; }
};

//! [channel][subcarrier][rx][tx] without the weights, scaled together to unit mean power.
std::vector<gr_complex>
unit_power_gains(const std::vector<const channel_estimate*>& channels);

//! What a frame says of the link.
struct channel_report : channel_estimate {
    channel_report() = default;
    //! The sampled band is `bins` subcarriers wide.
    channel_report(const channel_estimate& estimate, size_t bins);

    //! Restates it for samples that come `factor` times as fast.
    void widen_band(double factor);

    //! The antennas that heard the training. There is at least one.
    antenna_set hearing() const;

    //! Signal over noise power across the whole sampled band, from -100 dB up.
    std::vector<float> antenna_snr_db;
    double snr_db = 0; //!< their mean power ratio
    //! The median over subcarriers of the ratio of H's singular values, up to 100 dB.
    double condition_db = 0;
    double carrier_offset = 0; //!< in cycles per sample
    double clock_offset = 0;   //!< how much faster the receiver's is, as a fraction
    //! The training's gains, mixed as the payload is to make its noise white.
    grid whitened;
    bool coloured = false;         //!< whether that took any mixing
    float excess_noise = 1;        //!< what is then left in the payload
    Eigen::ArrayXf relative_noise; //!< as noise_profile::relative() gives it
};

} // namespace gr::stbc::link
