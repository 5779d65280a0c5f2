// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"

namespace gr::stbc {

//! At a time in symbols. Its energy is 1.
double root_raised_cosine(double rolloff, double t);

//! The symbols on each side beyond which it has under a ten-thousandth of that energy.
size_t root_raised_cosine_reach(double rolloff);

//! The derivative of the pulse after its matched filter, at a whole number of symbols.
double raised_cosine_slope(double rolloff, int symbols);

} // namespace gr::stbc
