// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/stbc/code.h>
#include <functional>

namespace gr::stbc {

using symbols4 = std::array<complex, 4>;

//! X = sum over k of a[k] s_k + b[k] conj(s_k).
struct linear_code {
    std::vector<matrix2> a, b;

    //! Reads the matrices off a formula that is linear over the reals.
    static linear_code
    from_formula(size_t symbols, const std::function<matrix2(const symbols4&)>& formula);

    //! Checks the user's matrices and scales them so that an entry has mean energy 2.
    static linear_code from_matrices(std::vector<matrix2> a, std::vector<matrix2> b);

    size_t symbols() const { return a.size(); }

    //! Symbol k's share of X.
    matrix2 term(size_t k, complex s) const;

    //! X's derivative by real coordinate i, in the order Re s1, Im s1, Re s2, ...
    matrix2 basis(size_t i) const
    {
        return term(i / 2, i % 2 == 0 ? complex(1, 0) : complex(0, 1));
    }
};

inline complex determinant(const matrix2& x) { return x[0] * x[3] - x[1] * x[2]; }

inline matrix2 sum(const matrix2& x, const matrix2& y)
{
    return { x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3] };
}

//! Re tr(x^H y)
inline double inner_product(const matrix2& x, const matrix2& y)
{
    double total = 0;
    for (size_t i = 0; i < 4; i++)
        total += (std::conj(x[i]) * y[i]).real();
    return total;
}

} // namespace gr::stbc
