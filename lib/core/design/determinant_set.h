// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"

namespace gr::stbc {

/*!
 * One family of codeword differences of "rgy". With r = u + jv and t = u - v,
 *
 *     |det dX|^2 = ((a + b) t - 2 d)^2 / 2 + (b - a)^2 (2 - t^2) / 2,
 *
 * a parabola in t that opens upwards. a = b is the paper's Case I.
 */
struct parabola {
    double a; //!< |d1|^2 + |d2|^2
    double b; //!< |d3|^2 + |d4|^2
    double d; //!< (Im - Re)(d1 d3* + d2 d4*)

    parabola operator+(const parabola& o) const { return { a + o.a, b + o.b, d + o.d }; }

    //! det dX, rotated by 45 degrees. `across` is u + v.
    complex determinant(double t, double across) const
    {
        return complex((a + b) * t - 2 * d, (b - a) * across) * std::sqrt(0.5);
    }

    double at(double t) const { return std::norm(determinant(t, u_plus_v(t))); }
    double slope(double t) const
    {
        return (a + b) * ((a + b) * t - 2 * d) - (b - a) * (b - a) * t;
    }
    double curvature() const { return 2 * a * b; } //!< the coefficient of t^2

    //! Where the first term vanishes: the zero in Case I, and near the minimum close to
    //! it.
    double vertex() const { return 2 * d / (a + b); }

    static double u_plus_v(double t) { return std::sqrt(std::max(2 - t * t, 0.0)); }
};

//! The distinct shares of det dX from (d1, d3). A determinant is one share or two added.
class determinant_set
{
public:
    //! \throws std::length_error if the points have too many distinct differences.
    explicit determinant_set(const std::vector<complex>& points);

    //! The parabola that is lowest at t: its value there is the coding gain.
    parabola lowest(double t) const;

    //! Every Case I parabola that matters for t in [0, sqrt 2], by its zero.
    //! \throws std::length_error if they would not fit in a gigabyte.
    std::vector<parabola> case_one() const;

    //! About `budget` parabolas with the smallest |b - a|, which dip lowest, by vertex.
    std::vector<parabola> near_case_one(size_t budget) const;

private:
    std::vector<parabola> d_shares;
};

} // namespace gr::stbc
