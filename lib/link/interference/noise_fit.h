// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the noise's covariance from samples of it. They come as one grid or several
// side by side, in which each antenna's noise has been scaled to a variance of about 1.
// Each fit gives an empty whitener unless the noise is clearly not white.
#pragma once

#include "link/interference/spatial_whitener.h"

namespace gr::stbc::link {

//! The same on every subcarrier, for noise that comes mostly from one direction.
spatial_whitener fit_direction(grid noise);

/*!
 * Across the band, to the same `values` of noise. First it tries a transmitter's
 * distortion, whose covariance is a multiple of H H^H. Whatever is then left is averaged
 * over neighbouring subcarriers. The whitened noise has a variance of 1.
 */
spatial_whitener fit_across_band(grid values, const grid& gains);

} // namespace gr::stbc::link
