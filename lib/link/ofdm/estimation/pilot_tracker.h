// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/payload_tracker.h"

namespace gr::stbc::link {

/*!
 * For headers and uncoded payloads. It keeps the training's gains, and follows what
 * changes after it from the pilots of each pair:
 *
 * - a phase common to all paths, taken afresh each pair, since phase noise is fast;
 * - a phase for each path, by a Kalman filter, since separate oscillators drift slowly;
 * - a delay that grows steadily with the clock offset, by recursive least squares.
 */
class pilot_tracker : public payload_tracker
{
public:
    explicit pilot_tracker(const frame_layout& layout) : d_layout(layout) {}

    void start(const grid& training_gains);
    void update(size_t pair, const grid& heard);
    //! For the codewords that add() gives.
    void set_whitener(spatial_whitener whitener) { d_whitener = std::move(whitener); }
    //! In the pair last taken.
    const grid& gains() const { return d_gains; }

    int slip(size_t pair) const override;
    void add(size_t pair, grid heard, demodulated_frame& frame) override;
    bool unbroken() const override { return d_unbroken; }
    double carrier_offset() const override { return d_phase / (2 * pi * d_elapsed); }
    double clock_offset() const override { return d_drift; }

private:
    void follow_antennas(grid& innovation);
    void update_clock(const grid& innovation);

    const frame_layout& d_layout;
    grid d_training, d_gains, d_pilot_errors;
    spatial_whitener d_whitener;
    bool d_unbroken = true;
    Eigen::ArrayXXd d_power; //!< by pilot and path
    double d_centroid = 0;   //!< of the pilots' power, in subcarrier spacings
    double d_elapsed = 1, d_phase = 0, d_drift = 0, d_drift_information = 0;
    by_path<double> d_path_phase, d_path_variance;
    by_path<gr_complex> d_rotation; //!< by each path's phase and the common one
};

} // namespace gr::stbc::link
