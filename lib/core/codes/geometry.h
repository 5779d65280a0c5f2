// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"

namespace gr::stbc {

//! The indices, lower first, of the two closest points.
std::pair<size_t, size_t> closest_pair(const std::vector<complex>& points);

double peak_energy(const std::vector<complex>& points);

//! The distinct differences of the points, zero first and then by length.
std::vector<complex> distinct_differences(const std::vector<complex>& points);

//! Equal for values that differ only by rounding, but for a rare and harmless split.
inline long long coarse(double value) { return std::llround(value * 0x1p36); }

} // namespace gr::stbc
