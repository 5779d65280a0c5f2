// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

/*!
 * Smooths channel estimates across subcarriers, with no assumption about the delay
 * spread.
 *
 * Gains are expanded in an orthonormal basis whose first 2d + 1 vectors span the whole
 * delays within d samples of the middle of the prefix. The expansion is cut where
 * Mallows' Cp, an unbiased estimate of the error, is least. So a flat channel keeps a few
 * terms, a dead antenna none, and a channel too long to smooth keeps all.
 */
class subcarrier_smoother
{
public:
    explicit subcarrier_smoother(const frame_layout& layout);

    //! The noise of each antenna's gains has variance 1, or they are all zero.
    void smooth(grid& gains) const;

    //! Each column's coefficients in the basis. White noise keeps its variance.
    grid analyse(grid gains) const;

    //! The gains that these first few terms make.
    grid synthesise(const grid_view& terms) const;

    //! How many of the first terms to keep, if each must repay `price` from its energy.
    static Index terms_worth(const Eigen::ArrayXf& energy, double price);

private:
    //! The first moves the middle of the prefix to a delay of 0.
    Eigen::ArrayXcf d_centring, d_uncentring;
    //! A column for each term, with each real number in both parts.
    grid d_basis, d_transpose;
};

} // namespace gr::stbc::link
