// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/constellation.h>
#include <optional>

namespace gr::stbc {

//! The best coefficient r = u + jv of the code "rgy" for a constellation.
struct coefficient_design {
    std::complex<double> r; //!< on the unit circle
    double t;               //!< u - v, on which alone the coding gain depends
    //! "grid" (Theorem 1), "case-1", or "case-2" where Case II moves the optimum
    std::string method;
    double case1_t;    //!< where Case I alone has its maximum
    double case1_gain; //!< what Case I alone promises there
};

/*!
 * \brief Maximises the true coding gain, with no scan of angles.
 *
 * Among equal optima it takes the smallest t, with u >= v and u + v > 0.
 * \throws std::length_error at once if the points are off a grid and too irregular.
 */
STBC_API coefficient_design optimise_r(const constellation& points);

//! The coding gain of "rgy" at each t = u - v in [0, sqrt 2].
STBC_API std::vector<double> gain_curve(const constellation& points,
                                        const std::vector<double>& t);

//! The step of the square grid, shifted, scaled or rotated, that holds the points, if
//! any.
STBC_API std::optional<double> grid_step(const constellation& points);

//! The points m + jn whose m^2 + n^2 is in `rings`, labelled by search_labels().
STBC_API constellation grid_apsk(const std::vector<int>& rings);

//! The same points, ordered for few bit errors between neighbours. Deterministic.
STBC_API constellation search_labels(const constellation& points);

} // namespace gr::stbc
