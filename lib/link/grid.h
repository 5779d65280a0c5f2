// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/eigen.h"
#include "kernels/columns.h"
#include "kernels/kernels.h"
#include <gnuradio/gr_complex.h>
#include <bitset>

namespace gr::stbc::link {

using Eigen::Index;

constexpr size_t max_antennas = kernels::max_rx;
using antenna_set = std::bitset<max_antennas>;

//! Noise is taken as no lower than this share of the signal, 50 dB down. No scheme
//! needs more, and far beyond it the detector has to leave single precision.
constexpr double noise_floor = 1e-5;

/*!
 * A row for each subcarrier, and two columns for each antenna. The columns of a channel
 * are its paths, [rx][tx], and those of a pair of symbols are [antenna][slot]. A column
 * is contiguous, so that SIMD works on one gain across many subcarriers.
 */
using grid = Eigen::ArrayXXcf;
using grid_view = Eigen::Ref<const grid>;

//! A value for each path, held without allocation.
template <class T>
using by_path = Eigen::Array<T, 1, Eigen::Dynamic, Eigen::RowMajor, 1, 2 * max_antennas>;

//! One antenna's two columns.
template <class Grid>
auto of_antenna(Grid& values, Index antenna)
{
    return values.middleCols(2 * antenna, 2);
}

//! Multiplies one column of an OFDM grid by each subcarrier's gain, and by `factor`.
inline void scale_column(grid& values,
                         Index column,
                         const Eigen::ArrayXcf& gains,
                         const gr_complex& factor = 1)
{
    gr_complex* first = &values(0, column);
    kernels::scale_column(first, 0, gains.data(), factor, gains.size(), first);
}

//! The same for every column.
inline void scale_columns(grid& values, const Eigen::ArrayXcf& gains)
{
    for (Index column = 0; column < values.cols(); column++)
        scale_column(values, column, gains);
}

//! The mean power of each antenna's two columns, with a column for each antenna.
inline Eigen::ArrayXXf antenna_power(const grid& values)
{
    Eigen::ArrayXXf power(values.rows(), values.cols() / 2);
    for (Index i = 0; i < power.cols(); i++)
        power.col(i) = (values.col(2 * i).abs2() + values.col(2 * i + 1).abs2()) / 2;
    return power;
}

//! The mean power of the values that are not zero, as a silent antenna's are.
inline float live_power(const grid& values)
{
    return values.abs2().sum() /
           static_cast<float>(std::max<Index>((values.abs2() > 0).count(), 1));
}

//! det(H^H H) on each subcarrier, as the sum of H's squared minors, which cannot cancel.
inline Eigen::ArrayXf gram_determinant(const grid& h)
{
    Eigen::ArrayXf sum = Eigen::ArrayXf::Zero(h.rows());
    for (Index i = 0; i < h.cols(); i += 2)
        for (Index j = 0; j < i; j += 2)
            sum += (h.col(i) * h.col(j + 1) - h.col(i + 1) * h.col(j)).abs2();
    return sum;
}

//! log2 det(I + snr H^H H), in bits for each channel use, as a mean over the subcarriers.
inline float mean_capacity(const grid& h, float snr)
{
    const Eigen::ArrayXf one_stream = 1 + snr * h.abs2().rowwise().sum();
    return (one_stream + snr * snr * gram_determinant(h)).log2().mean();
}

//! Y X^H. That is the channel wherever the X that was sent is unitary.
inline grid measured_gains(const grid& y, const grid& x)
{
    grid gains(y.rows(), y.cols());
    for (Index path = 0; path < y.cols(); path++) {
        const Index rx = path / 2, tx = path % 2;
        gains.col(path) = y.col(2 * rx) * x.col(2 * tx).conjugate() +
                          y.col(2 * rx + 1) * x.col(2 * tx + 1).conjugate();
    }
    return gains;
}

} // namespace gr::stbc::link
