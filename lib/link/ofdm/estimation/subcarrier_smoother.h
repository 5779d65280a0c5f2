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

    //! The gains' noise has variance 1, or they are all zero.
    void smooth(std::vector<tone_gains>& gains) const;

    //! The gains' coefficients in the basis. White noise keeps its variance.
    void analyse(const std::vector<tone_gains>& gains,
                 std::vector<tone_gains>& terms) const;

    //! The gains that each antenna's first `kept` terms make.
    void synthesise(std::vector<tone_gains> terms,
                    std::array<size_t, max_antennas> kept,
                    std::vector<tone_gains>& gains) const;

    //! How many terms are worth keeping: those whose energy repays `price` each.
    static size_t terms_worth(const std::vector<double>& energy, double price);

private:
    size_t d_subcarriers;
    std::vector<gr_complex> d_centring;
    std::vector<float> d_basis; //!< [term][subcarrier]
};

} // namespace gr::stbc::link
