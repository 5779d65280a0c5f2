// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <random>

namespace gr::stbc::qa {

//! Seeded circular Gaussians.
class gaussian
{
public:
    gr_complex operator()(double variance = 1)
    {
        const auto scale = static_cast<float>(std::sqrt(variance / 2));
        return { scale * d_normal(d_random), scale * d_normal(d_random) };
    }

private:
    std::mt19937 d_random{ 1 };
    std::normal_distribution<float> d_normal;
};

} // namespace gr::stbc::qa
