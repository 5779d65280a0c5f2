// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/noise_meter.h"

namespace gr::stbc::link::single_carrier {

void noise_meter::start(size_t antennas)
{
    d_sums.antennas = static_cast<Index>(antennas);
    d_sums.entries.setZero(1, covariances::place(d_sums.antennas, 0));
    // The fits have taken about this many of each antenna's dimensions.
    d_count = -4;
}

void noise_meter::add(const grid& residual)
{
    for (Index a = 0; a < residual.cols(); a++)
        for (Index b = 0; b <= a; b++)
            d_sums(a, b) += (residual.col(a) * residual.col(b).conjugate()).sum();
    d_count += static_cast<float>(residual.rows());
}

void noise_meter::finish(const path_gains& h, float gains_error)
{
    d_sums.entries /= d_count;
    for (Index rx = 0; rx < d_sums.antennas; rx++) {
        d_sums(rx, rx) += (std::norm(h[2 * rx]) + std::norm(h[2 * rx + 1])) *
                          static_cast<float>(noise_floor / 2);
        const float variance = d_sums(rx, rx)[0].real();
        d_precision[rx] = std::isnormal(variance) ? 1 / variance : 0;
    }
    d_sums.entries *= 1 + gains_error;
    spatial_whitener whitener;
    whitener.add_stage(d_sums);
    for (Index a = 0; a < d_sums.antennas; a++)
        for (Index b = 0; b <= a; b++)
            d_mix[a][b] = is_finite(whitener.mix(a, b)[0]) ? whitener.mix(a, b)[0] : 0;
}

void noise_meter::whiten(grid& y) const
{
    for (Index a = y.cols() - 1; a >= 0; a--) {
        Eigen::ArrayXf::Map(reinterpret_cast<float*>(&y(0, a)), 2 * y.rows()) *=
            d_mix[a][a].real();
        for (Index b = 0; b < a; b++)
            y.col(a) += y.col(b) * d_mix[a][b];
    }
}

path_gains noise_meter::whitened(const path_gains& h) const
{
    path_gains mixed{};
    for (Index path = 0; path < 2 * d_sums.antennas; path++)
        for (Index b = 0; b <= path / 2; b++)
            mixed[path] += h[2 * b + path % 2] * d_mix[path / 2][b];
    return mixed;
}

} // namespace gr::stbc::link::single_carrier
