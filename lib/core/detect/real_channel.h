// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"
#include "kernels/kernels.h"

namespace gr::stbc {

//! One codeword as a real linear model, y = G s + noise, in double precision.
class real_channel
{
public:
    static constexpr size_t max_coordinates = 8;
    using vector = std::array<double, max_coordinates>;
    using matrix = std::array<vector, max_coordinates>;

    //! G's columns in a new order, as Q R with R upper triangular.
    struct triangle {
        matrix r{};
        std::array<size_t, 4> symbol{}; //!< which symbol each pair of columns is
    };

    //! `basis` holds the transmitted matrix for each real coordinate of s.
    real_channel(const std::vector<matrix2>& basis, const kernels::observation& in);

    //! False if the samples or the CSI are not finite, or the CSI is all zero.
    bool usable() const { return d_scale > 0; }

    //! G and y were both divided by this.
    double scale() const { return d_scale; }

    //! Nearly the least-squares s, but pulled in until no coordinate exceeds `limit`.
    vector centre(double limit) const;

    //! The gradient of |y - G s|^2.
    vector gradient(const vector& s) const;

    //! Each coordinate's least-squares value with the others held at s.
    vector relax(vector s) const;

    //! Factors G with its weakest symbols first, but those with a bit in `last` last.
    triangle factor(unsigned last) const;

private:
    using column = std::array<double, 4 * kernels::max_rx>;
    double dot(const column& a, const column& b) const;

    size_t d_rows, d_columns;
    double d_scale = 0;
    std::array<column, max_coordinates> d_g{};
    column d_y{};
};

} // namespace gr::stbc
