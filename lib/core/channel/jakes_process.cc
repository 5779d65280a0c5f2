// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/jakes_process.h"
#include <boost/math/special_functions/bessel.hpp>

namespace gr::stbc {
namespace {

constexpr int per_period = 16;

//! The inverse transform of the square root of the wanted spectrum.
ops::buffer design_filter()
{
    constexpr int lags = 50 * per_period, half_length = 24 * per_period, bins = 256;
    std::vector<double> correlation(lags);
    for (int k = 0; k < lags; k++) {
        const double x = static_cast<double>(k) / per_period;
        correlation[k] =
            boost::math::cyl_bessel_j(0, 2 * pi * x) * std::exp(-x * x / 200);
    }
    std::vector<double> taps(2 * half_length + 1);
    for (int bin = 0; bin < bins; bin++) {
        // The taper spreads the spectrum only a little past the Doppler frequency.
        const double w = 2 * pi * 1.25 * (bin + 0.5) / bins / per_period;
        double density = -correlation[0];
        for (int k = 0; k < lags; k++)
            density += 2 * correlation[k] * std::cos(w * k);
        for (int k = -half_length; k <= half_length; k++)
            taps[k + half_length] += std::sqrt(std::max(density, 0.0)) * std::cos(w * k);
    }
    double energy = 0;
    for (const double tap : taps)
        energy += tap * tap;
    ops::buffer filter;
    for (const double tap : taps)
        filter.emplace_back(tap / std::sqrt(energy));
    return filter;
}

} // namespace

jakes_process::jakes_process(kernels::random_key key, size_t index)
    : d_white(key, random_use::doppler, index)
{
}

void jakes_process::load(uint64_t index)
{
    static const ops::buffer filter = design_filter();
    const gr_complex* white =
        d_white.gaussians(index * block, d_grid.size() + filter.size());
    for (size_t i = 0; i < d_grid.size(); i++)
        d_grid[i] = ops::dot(white + i, filter.data(), filter.size());
    d_loaded = index;
}

gr_complex jakes_process::at(double periods)
{
    const double position = periods * per_period;
    const auto whole = static_cast<uint64_t>(position);
    if (whole / block != d_loaded)
        load(whole / block);
    const gr_complex* g = &d_grid[whole % block];
    const auto x = static_cast<float>(position - static_cast<double>(whole));
    return (g[3] * (x + 1) - g[0] * (x - 2)) * (x * (x - 1) / 6) +
           (g[1] * (x - 1) - g[2] * x) * ((x + 1) * (x - 2) / 2);
}

} // namespace gr::stbc
