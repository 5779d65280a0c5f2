// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/gr_complex.h>
#include <volk/volk.h>
#include <volk/volk_alloc.hh>
#include <volk/volk_version.h>

// VOLK 3.1 deprecates the kernels that take a complex scalar by value, for twins that
// take a pointer.
#define STBC_VOLK_TAKES_POINTERS (VOLK_VERSION >= 030100)

//! VOLK's kernels by plain names.
namespace gr::stbc::ops {

using buffer = volk::vector<gr_complex>;

/*!
 * VOLK rounds differently in a kernel's body and its scalar tail. Runs on aligned buffers
 * padded to this length have no tail, so results do not depend on how a stream is cut.
 */
constexpr size_t padded(size_t n) { return round_up(n, 16); }

inline unsigned length(size_t n) { return static_cast<unsigned>(n); }

inline void scale(gr_complex* out, const gr_complex* in, gr_complex factor, size_t n)
{
#if STBC_VOLK_TAKES_POINTERS
    volk_32fc_s32fc_multiply2_32fc(out, in, &factor, length(n));
#else
    volk_32fc_s32fc_multiply_32fc(out, in, factor, length(n));
#endif
}

//! sum += factor * conj(in)
inline void
add_scaled_conjugate(gr_complex* sum, const gr_complex* in, gr_complex factor, size_t n)
{
#if STBC_VOLK_TAKES_POINTERS
    volk_32fc_x2_s32fc_multiply_conjugate_add2_32fc(sum, sum, in, &factor, length(n));
#else
    volk_32fc_x2_s32fc_multiply_conjugate_add_32fc(sum, sum, in, factor, length(n));
#endif
}

//! out[i] = in[i] * exp(2 pi j (start + i * step)), in cycles.
inline void
rotate(gr_complex* out, const gr_complex* in, double start, double step, size_t n)
{
    gr_complex phase(std::polar(1.0, 2 * pi * (start - std::floor(start))));
    const gr_complex rotation(std::polar(1.0, 2 * pi * step));
#if STBC_VOLK_TAKES_POINTERS
    volk_32fc_s32fc_x2_rotator2_32fc(out, in, &rotation, &phase, length(n));
#else
    volk_32fc_s32fc_x2_rotator_32fc(out, in, rotation, &phase, length(n));
#endif
}

inline void conjugate(gr_complex* out, const gr_complex* in, size_t n)
{
    volk_32fc_conjugate_32fc(out, in, length(n));
}

inline void multiply(gr_complex* out, const gr_complex* a, const gr_complex* b, size_t n)
{
    volk_32fc_x2_multiply_32fc(out, a, b, length(n));
}

//! out = a * conj(b)
inline void
multiply_conjugate(gr_complex* out, const gr_complex* a, const gr_complex* b, size_t n)
{
    volk_32fc_x2_multiply_conjugate_32fc(out, a, b, length(n));
}

inline void add(gr_complex* out, const gr_complex* a, const gr_complex* b, size_t n)
{
    volk_32f_x2_add_32f(reinterpret_cast<float*>(out),
                        reinterpret_cast<const float*>(a),
                        reinterpret_cast<const float*>(b),
                        length(2 * n));
}

//! The sum of a * b.
inline gr_complex dot(const gr_complex* a, const gr_complex* b, size_t n)
{
    gr_complex sum;
    volk_32fc_x2_dot_prod_32fc(&sum, a, b, length(n));
    return sum;
}

//! The sum of a * conj(b).
inline gr_complex correlate(const gr_complex* a, const gr_complex* b, size_t n)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, length(n));
    return sum;
}

inline float energy(const gr_complex* in, size_t n)
{
    return correlate(in, in, n).real();
}

inline uint64_t count_ones(uint64_t word)
{
    uint64_t ones = 0;
    volk_64u_popcnt(&ones, word);
    return ones;
}

} // namespace gr::stbc::ops
