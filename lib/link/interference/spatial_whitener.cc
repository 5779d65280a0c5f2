// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/spatial_whitener.h"

namespace gr::stbc::link {
namespace {

//! No antenna's noise is lowered by more than 50 dB, which single precision can hold.
constexpr float deepest_null = 1e-5F;

} // namespace

covariances::covariances(const grid& values, Index count)
    : antennas(count), entries(grid::Zero(values.rows(), place(count, 0)))
{
    for (Index first = 0; first < values.cols(); first += 2 * antennas)
        for (Index i = 0; i < antennas; i++)
            for (Index j = 0; j <= i; j++) {
                const Index a = first + 2 * i, b = first + 2 * j;
                (*this)(i, j) += values.col(a) * values.col(b).conjugate() +
                                 values.col(a + 1) * values.col(b + 1).conjugate();
            }
    entries *= static_cast<float>(antennas) / static_cast<float>(values.cols());
}

Eigen::ArrayXf covariances::total_power() const
{
    Eigen::ArrayXf sum = entries.col(0).real();
    for (Index i = 1; i < antennas; i++)
        sum += entries.col(place(i, i)).real();
    return sum;
}

void covariances::add_white(float power)
{
    for (Index i = 0; i < antennas; i++)
        (*this)(i, i) += power;
}

void spatial_whitener::add_stage(covariances noise)
{
    if (empty()) {
        d_antennas = noise.antennas;
        d_determinant.setOnes(noise.entries.rows());
        d_mix.setZero(noise.entries.rows(), noise.entries.cols());
        for (Index i = 0; i < d_antennas; i++)
            d_mix.col(covariances::place(i, i)) = 1;
    }
    // It becomes Cholesky's factor, with the inverse of each entry on the diagonal.
    covariances& factor = noise;
    for (Index i = 0; i < d_antennas; i++) {
        Eigen::ArrayXf left = factor(i, i).real();
        for (Index j = 0; j < i; j++) {
            for (Index k = 0; k < j; k++)
                factor(i, j) -= factor(i, k) * factor(j, k).conjugate();
            factor(i, j) *= factor(j, j);
            left -= factor(i, j).abs2();
        }
        left = left.max(deepest_null * factor(i, i).real());
        d_determinant *= (left > 0).select(left, 1);
        const Eigen::ArrayXf inverse = left.rsqrt();
        factor(i, i) = (left > 0).select(inverse, 0).cast<gr_complex>();
        for (Index j = 0; j <= i; j++) {
            auto entry = d_mix.col(covariances::place(i, j));
            for (Index k = j; k < i; k++)
                entry -= factor(i, k) * mix(k, j);
            entry *= factor(i, i);
        }
    }
}

void spatial_whitener::apply(grid& values) const
{
    for (Index column = values.cols() - 1; column >= 0 && !empty(); column--) {
        const Index i = column / 2 % d_antennas;
        values.col(column) *= mix(i, i).real();
        for (Index j = 0; j < i; j++)
            values.col(column) += mix(i, j) * values.col(column - 2 * (i - j));
    }
}

void spatial_whitener::undo(grid& values) const
{
    for (Index column = 0; column < values.cols() && !empty(); column++) {
        const Index i = column / 2 % d_antennas;
        for (Index j = 0; j < i; j++)
            values.col(column) -= mix(i, j) * values.col(column - 2 * (i - j));
        values.col(column) *=
            (mix(i, i).real() > 0).select(mix(i, i).real().inverse(), 0);
    }
}

} // namespace gr::stbc::link
