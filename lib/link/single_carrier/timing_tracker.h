// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/sounding.h"

namespace gr::stbc::link::single_carrier {

/*!
 * An extended Kalman filter, in information form, for a frame's symbol_timing.
 *
 * A symbol that is read e late is wrong by e times its slope. The slope is measured
 * rather than predicted, so a pilot tells the timing although its neighbours are unknown.
 */
class timing_tracker
{
public:
    //! It follows a clock that is this far off, which is beyond any radio's.
    static constexpr double fastest_clock = 3e-4;

    const symbol_timing& timing() const { return d_timing; }

    //! Starts from there, with nothing learnt.
    void start(const symbol_timing& timing, size_t antennas);

    //! `residual` is what the gains `h` leave of the sounding, aligned to timing().
    //! Returns how much of it the new timing explains, in units of the noise's variance.
    //! The head shows the skew well enough, and pilots can spare that time.
    double update(const sounding& heard,
                  const grid& residual,
                  const path_gains& h,
                  const precisions& precision,
                  bool with_skew);

private:
    //! Each antenna's delay, then the clock, and then the skew, with room to spare.
    static constexpr int most_unknowns = 8;

    symbol_timing d_timing;
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most_unknowns, most_unknowns>
        d_information;
    grid d_by_skew;
};

} // namespace gr::stbc::link::single_carrier
