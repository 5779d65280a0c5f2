// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"

namespace gr::stbc {

//! The most distinct differences that an exact search takes: any 32 points, and qam256.
constexpr size_t max_differences = 1100;

enum class gain_effort {
    exact, //!< every difference, or std::length_error at once if they are too many
    quick, //!< only the shortest differences where there are many: an upper bound
};

//! min |det dX|^2 over all pairs of distinct codewords.
gain_witness smallest_determinant(const linear_code& code,
                                  const std::vector<complex>& points,
                                  gain_effort effort);

} // namespace gr::stbc
