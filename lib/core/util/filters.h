// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/gr_complex.h>

namespace gr::stbc {

//! At a time in symbols. Its energy is 1.
double root_raised_cosine(double rolloff, double t);

//! The symbols on each side beyond which it has under a ten-thousandth of that energy.
size_t root_raised_cosine_reach(double rolloff);

//! Adds the sum over k of taps[k] in[i + k] to out[i]. VOLK's dot product would take a
//! call for each output, and several times as long.
void add_filtered(const float* taps,
                  size_t length,
                  const gr_complex* in,
                  size_t count,
                  gr_complex* out);

} // namespace gr::stbc
