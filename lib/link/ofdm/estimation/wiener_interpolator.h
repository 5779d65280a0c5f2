// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"

namespace gr::stbc::link {

/*!
 * A Wiener interpolator in time, for gains that were measured at a few instants. It tries
 * a range of Doppler spreads and takes the likeliest, so a still channel is averaged and
 * a moving one is followed. Times are in pairs of symbols.
 */
class wiener_interpolator
{
public:
    //! A prediction rests on at most this many soundings, the nearest.
    static constexpr size_t window = 8;

    struct sounding {
        double time;
        double noise;                   //!< the variance of each value's error
        std::vector<gr_complex> values; //!< of the same gains in each sounding
    };

    struct taps {
        size_t first, count; //!< the soundings that they weigh
        std::array<float, window> weights;
        float noise; //!< the variance that the soundings' noise leaves in a prediction
        float error; //!< and that of its whole error, with the channel's change
    };

    //! Takes at least one sounding, in order of time. Their noise must be positive.
    void fit(const std::vector<sounding>& soundings);

    taps at(double time);

    //! The edge of the Doppler spectrum that was chosen, in radians a pair.
    double spread() const { return d_spread; }

private:
    using column = std::array<double, window>;

    void factor(size_t first, size_t count, double spread);
    column solve(column right) const;

    std::vector<double> d_times, d_noise;
    double d_power = 1, d_spread = 0;
    //! The Cholesky factor of the covariance of `d_count` soundings from `d_first`.
    std::array<column, window> d_lower{};
    size_t d_first = 0, d_count = 0;
};

} // namespace gr::stbc::link
