// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/grid.h"
#include <Eigen/Cholesky>

namespace gr::stbc::link {

/*!
 * A Wiener interpolator in time, for gains that were measured at a few instants, which
 * are called soundings. It tries a range of Doppler spreads and takes the likeliest, so a
 * still channel is averaged and a moving one is followed. Times are in pairs of OFDM
 * symbols, or in a single carrier's pilots.
 */
class wiener_interpolator
{
public:
    //! A prediction rests on at most this many soundings, the nearest.
    static constexpr Index window = 8;

    struct taps {
        Index first; //!< the first sounding that they weigh
        Eigen::Matrix<float, Eigen::Dynamic, 1, 0, window> weights;
        float noise; //!< the variance that the soundings' noise leaves in a prediction
        float error; //!< and that of its whole error, with the channel's change
    };

    //! Takes at least one sounding, in order of time. Each has a column of `values`, and
    //! their errors have its variance in `noise`, which must be positive.
    void fit(const Eigen::ArrayXd& times,
             const Eigen::ArrayXd& noise,
             const grid_view& values);

    taps at(double time);

    //! The edge of the Doppler spectrum that was chosen, in radians a pair.
    double spread() const { return d_spread; }

private:
    using square =
        Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, window, window>;

    void factor(Index first, Index count, double spread);

    Eigen::ArrayXd d_times, d_noise;
    double d_power = 1, d_spread = 0;
    //! Of the covariance of the soundings from `d_first`.
    Eigen::LLT<square> d_cholesky;
    Index d_first = -1;
    taps d_latest{}; //!< which serve a still channel at any time
};

} // namespace gr::stbc::link
