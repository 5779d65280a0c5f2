// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/head_reader.h"
#include "link/single_carrier/noise_meter.h"
#include "link/wiener_interpolator.h"

namespace gr::stbc::link::single_carrier {

//! The timing, the gains and the noise all through a frame, from its head and its pilots.
class channel_tracker
{
public:
    //! `filter` holds the whole frame, as `reader` has tuned it. Unless that is `whole`,
    //! with no samples missing, its pilots are ignored.
    void fit(const matched_filter& filter,
             const head_reader& reader,
             const frame_shape& shape,
             bool whole);

    const symbol_timing& timing() const { return d_tracker.timing(); }
    path_gains gains_at(double time) const;

    const noise_meter& noise() const { return d_noise; }

    //! The mean variance of the gains' errors, over that of the noise.
    float gains_error() const { return d_gains_error; }

    //! Beyond the tuning's, in cycles a symbol.
    double frequency() const { return d_frequency; }

    //! Whether each sounding was like the one before, as none is after a drop of samples.
    bool unbroken() const { return d_unbroken; }

private:
    struct heard_sounding : sounding {
        path_gains gains;
        grid realigned; //!< with the whole frame's timing, and in the end its residual
    };
    struct knot {
        double time;
        path_gains gains;
    };

    void
    expect_pilots(const frame_shape& shape, size_t first, size_t count, sounding& pilots);
    gr_complex compare(const path_gains& a, const path_gains& b) const;
    void fit_frequency();
    void smooth(double length);
    void measure_noise();

    timing_tracker d_tracker;
    precisions d_precision{};                //!< of the head
    std::vector<heard_sounding> d_soundings; //!< the head first
    size_t d_count = 0;                      //!< of those, since their memory is kept
    wiener_interpolator d_interpolator;
    std::vector<knot> d_knots; //!< between which the gains move in straight lines
    float d_gains_error = 0;
    noise_meter d_noise;
    double d_frequency = 0;
    bool d_unbroken = false;
};

} // namespace gr::stbc::link::single_carrier
