// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/grid.h"

namespace gr::stbc::link {

//! A Hermitian matrix between the antennas for each row, of which only the lower half is
//! kept.
struct covariances {
    //! The mean of v v^H over each row of `values`, which may be several grids of `count`
    //! antennas, side by side.
    covariances(const grid& values, Index count);

    static Index place(Index i, Index j) { return i * (i + 1) / 2 + j; }
    auto operator()(Index i, Index j) { return entries.col(place(i, j)); }

    //! Over the antennas.
    Eigen::ArrayXf total_power() const;
    void add_white(float power);

    Index antennas;
    grid entries;
};

/*!
 * Mixes the antennas, subcarrier by subcarrier, so that their noise is white. Each has
 * the part of its noise taken out that the earlier ones predict, and is then scaled. An
 * antenna with no noise at all is taken for silent.
 */
class spatial_whitener
{
public:
    //! Until this is called, it changes nothing. `noise` is that which it now leaves.
    void add_stage(covariances noise);

    bool empty() const { return d_antennas == 0; }

    //! `values` may be several grids side by side.
    void apply(grid& values) const;
    void undo(grid& values) const;

    //! By row, the determinant of the covariance that it whitens.
    const Eigen::ArrayXf& determinant() const { return d_determinant; }

    //! By row, how much of antenna j goes into antenna i, which is no earlier.
    auto mix(Index i, Index j) const { return d_mix.col(covariances::place(i, j)); }

private:
    Index d_antennas = 0;
    grid d_mix; //!< the inverse of Cholesky's factor, laid out as covariances are
    Eigen::ArrayXf d_determinant;
};

} // namespace gr::stbc::link
