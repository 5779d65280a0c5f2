// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/ldpc.h"
#include <array>
#include <vector>

namespace gr::stbc {

/*!
 * A base matrix. Entry s stands for the identity with its ones moved s columns to the
 * right, and -1 for a square of zeros.
 */
struct ldpc_row {
    int length;
    const char* rate;
    std::vector<std::array<int, kernels::ldpc_graph::columns>> shifts;
};

const std::vector<ldpc_row>& ldpc_table();

} // namespace gr::stbc
