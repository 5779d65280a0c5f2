// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"
#include "kernels/kernels.h"
#include <memory>

namespace gr::stbc {

/*!
 * Finds the structure in a code and a constellation and digests them for the SIMD search.
 * Null if there is none that a kernel can use.
 */
std::unique_ptr<const kernels::search_plan>
make_search_plan(const linear_code& code, const std::vector<complex>& points);

} // namespace gr::stbc
