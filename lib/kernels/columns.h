// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on an OFDM symbol's worth of values. Eigen is built for the oldest
// processor, and VOLK spends most of so short a run outside its vector loop.
#pragma once

#include <complex>

namespace gr::stbc::kernels {

//! Each `length` here is at least this.
constexpr size_t shortest_column = 8;

//! out = (in - offset) * gains * factor, which may be in place.
void scale_column(const std::complex<float>* in,
                  const std::complex<float>& offset,
                  const std::complex<float>* gains,
                  const std::complex<float>& factor,
                  size_t length,
                  std::complex<float>* out);

/*!
 * Writes the weighted sum of `count` columns that lie end to end. A weight's real part
 * multiplies the real parts, and its imaginary part the imaginary ones. So the products
 * are true where either the weight or the value has a real number in both its parts.
 */
void sum_columns(const std::complex<float>* columns,
                 const std::complex<float>* weights,
                 size_t count,
                 size_t length,
                 std::complex<float>* out);

} // namespace gr::stbc::kernels
