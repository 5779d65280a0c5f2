// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/channel_interpolator.h"

namespace gr::stbc::link {

/*!
 * What the pilots of a coded frame add to the interpolated channel, pair by pair:
 *
 * - the phase common to all paths, taken afresh, since phase noise is fast;
 * - a complex gain for each path, by a Kalman smoother that is only as quick as the
 * pilots show that it must be. It follows a gain step, and costs a steady channel
 * nothing;
 * - the noise, so that the pairs under a burst count for less.
 */
class pilot_smoother
{
public:
    struct correction {
        by_path<gr_complex> gains; //!< a factor for each path
        float noise;               //!< a factor, which is 1 unless it clearly differs
    };

    explicit pilot_smoother(const frame_layout& layout) : d_layout(layout) {}

    //! Takes the next pair: the gains measured at each pilot, and what was expected.
    void add(const grid& measured,
             const channel_interpolator::prediction& expected,
             const Eigen::ArrayXf& subcarrier_noise);

    //! One for each pair that was added.
    const std::vector<correction>& smooth();

    //! The last pair's common phase, with its whole cycles, in radians.
    double phase() const { return d_pairs.empty() ? 0 : d_pairs.back().phase; }

private:
    struct reading {
        double phase;
        float noise;
        by_path<gr_complex> deviation; //!< of each path's factor from 1
        by_path<float> information;    //!< the inverse of each deviation's variance
    };

    void smooth_path(Index path);

    const frame_layout& d_layout;
    std::vector<reading> d_pairs;
    std::vector<correction> d_corrections;
};

} // namespace gr::stbc::link
