// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/channel/random_sequence.h"

namespace gr::stbc {

/*!
 * A unit-power complex Gaussian process with the Jakes spectrum: filtered white noise on
 * a grid of 16 points per Doppler period, with cubic interpolation between them.
 *
 * Its autocorrelation at a lag of x periods is J0(2 pi x) exp(-x^2 / 200). The taper
 * makes the filter finite, and departs from J0 by under 0.01 for x up to 3.
 */
class jakes_process
{
public:
    //! Lags beyond this many periods are uncorrelated.
    static constexpr double memory = 32;

    jakes_process(kernels::random_key key, size_t index);

    //! The value at a time of `periods` >= 0, whatever was asked before.
    gr_complex at(double periods);

private:
    static constexpr size_t block = 128;
    void load(uint64_t index);

    random_sequence d_white;
    std::array<gr_complex, block + 3> d_grid;
    uint64_t d_loaded = UINT64_MAX;
};

} // namespace gr::stbc
