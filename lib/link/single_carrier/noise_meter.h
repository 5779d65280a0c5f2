// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/interference/spatial_whitener.h"
#include "link/single_carrier/sounding.h"

namespace gr::stbc::link::single_carrier {

//! Measures the noise's covariance between the antennas, and then makes it white.
class noise_meter
{
public:
    void start(size_t antennas);

    //! What the gains leave of some known symbols.
    void add(const grid& residual);

    //! The errors of the gains `h` have `gains_error` times the noise's variance, and
    //! count as more of it.
    void finish(const path_gains& h, float gains_error);

    //! Of each antenna alone, without the gains' error.
    const precisions& precision() const { return d_precision; }

    void whiten(grid& y) const;
    path_gains whitened(const path_gains& h) const;

private:
    covariances d_sums{ grid::Zero(1, 2), 1 };
    float d_count = 0;
    precisions d_precision{};
    by_antenna<by_antenna<gr_complex>> d_mix{}; //!< lower triangular
};

} // namespace gr::stbc::link::single_carrier
