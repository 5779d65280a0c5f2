// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

namespace gr::stbc::kernels {

//! Adds the sum over k of taps[k] in[i + k] to out[i], with the same rounding for every
//! i. VOLK's dot product would take a call for each output, and several times as long.
void add_filtered(const float* taps,
                  size_t length,
                  const std::complex<float>* in,
                  size_t count,
                  std::complex<float>* out);

} // namespace gr::stbc::kernels
