// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/subcarrier_smoother.h"
#include "link/ofdm/symbol_reader.h"

namespace gr::stbc::link {

struct channel_estimate {
    //! What to scale each antenna's subcarriers by, for noise of variance 1. 0 if it is
    //! silent.
    std::array<float, max_antennas> weight{};
    std::vector<tone_gains> gains;       //!< by subcarrier, so scaled
    std::vector<float> subcarrier_noise; //!< likewise, and summed over the antennas
};

//! Summed over the subcarriers and the antennas, in units of one subcarrier's noise.
inline float signal_power(const std::vector<tone_gains>& gains)
{
    return ops::energy(reinterpret_cast<const gr_complex*>(gains.data()),
                       4 * gains.size()) /
           2;
}

//! Estimates the channel, the noise and the DC from a frame's training, and refines its
//! timing.
class channel_estimator
{
public:
    channel_estimator(const frame_layout& layout, symbol_reader& reader);

    //! Tunes the reader. The timing moves by at most one prefix.
    const channel_estimate& estimate(const sample_buffer& samples, frame_timing& timing);

private:
    void measure(const sample_buffer& samples, frame_timing& timing);
    int best_shift();

    using training_subcarriers =
        std::array<std::vector<gr_complex>, frame_layout::training_symbols>;
    //! Reads the four symbols, `stride` samples apart, and takes the known values off.
    void read_training(const gr_complex* samples,
                       size_t stride,
                       gr_complex dc,
                       training_subcarriers& subcarriers);

    const frame_layout& d_layout;
    symbol_reader& d_reader;
    subcarrier_smoother d_smoother;
    fft::fft_complex_rev d_to_delays;
    std::vector<float> d_taper;
    ops::buffer d_ones;
    training_subcarriers d_subcarriers, d_dc_subcarriers;
    channel_estimate d_estimate;
};

} // namespace gr::stbc::link
