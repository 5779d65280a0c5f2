// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"

namespace gr::stbc {

//! The largest energy of any entry of X over the mean energy of an entry.
double code_papr(const linear_code& code, const std::vector<complex>& points);

//! The largest energy of any entry of X.
double peak_entry_energy(const linear_code& code, const std::vector<complex>& points);

} // namespace gr::stbc
