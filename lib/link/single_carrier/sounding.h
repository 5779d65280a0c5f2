// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/matched_filter.h"

namespace gr::stbc::link::single_carrier {

//! The flat channel, as [rx][tx].
using path_gains = std::array<gr_complex, 2 * max_antennas>;

//! The inverse of each antenna's noise variance, or 0 for a silent one.
using precisions = by_antenna<float>;

inline float snr_of(const path_gains& h, const precisions& precision, size_t rx)
{
    return (std::norm(h[2 * rx]) + std::norm(h[2 * rx + 1])) / 2 * precision[rx];
}

//! When the symbols arrive, in symbols.
struct symbol_timing {
    by_antenna<double> delay{};
    double clock = 0; //!< how much faster the receiver's is, as a fraction
    double skew = 0;  //!< how much later the second transmit antenna is than the first

    double lateness(size_t rx, double time) const { return delay[rx] + clock * time; }
};

/*!
 * Adds to `y` what takes out a skew between the transmit antennas.
 *
 * To first order a skew d adds (d/2) H S x', where S = diag(1, -1) and x' is the slope of
 * what was sent. The slope of y is H x', from which x' has an MMSE estimate. One receive
 * antenna cannot tell the two slopes apart, and so gains little.
 */
void cancel_skew(double skew,
                 const path_gains& h,
                 const precisions& precision,
                 const grid& slope,
                 grid& y);

//! The interference of a skew that is left in, over the noise, on the best antenna.
double skew_to_noise(double skew, const path_gains& h, const precisions& precision);

//! This much costs 0.04 dB.
constexpr double harmless_skew = 0.01;

//! Some known symbols and what was heard of them, in rows, with a column for each
//! antenna.
struct sounding {
    Eigen::ArrayXf times; //!< in symbols from the centre
    double centre = 0;
    grid x, y, slope;
    symbol_timing read_with; //!< Its skew is not taken out.

    size_t size() const { return static_cast<size_t>(x.rows()); }
    size_t antennas() const { return static_cast<size_t>(y.cols()); }

    //! Prepares for `sent`, at those times in the frame. They must come in equal runs.
    void expect(grid sent, const Eigen::ArrayXd& when);
    void expect_at_start(grid sent);
    void read(const matched_filter& filter, const symbol_timing& timing, size_t run);

    //! To first order, `y` as it would be with that timing and no skew.
    grid aligned(const symbol_timing& timing,
                 const path_gains& h,
                 const precisions& precision) const;

    //! The least-squares fit. Its errors have the noise's variance times 2 / size().
    path_gains gains_in(const grid& heard) const;
    //! Takes out of `heard` what those gains explain.
    void subtract(const path_gains& h, grid& heard) const;
};

} // namespace gr::stbc::link::single_carrier
