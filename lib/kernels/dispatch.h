// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

// Highway compiles only the targets of STBC_KERNEL_TABLE, so include this file before its
// headers. Of the others, SSE2 and SSSE3 have no rounding instruction, 32-bit NEON cannot
// divide exactly, and SVE's vectors cannot be members of a struct.
#ifndef STBC_SIMD_TARGETS // A check that needs fewer compiles sooner with them alone.
#define STBC_SIMD_TARGETS (HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_ARCH_ARM_A64 * HWY_NEON)
#endif
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS (~(STBC_SIMD_TARGETS | HWY_EMU128 | HWY_SCALAR))

namespace gr::stbc::kernels {

//! The active back end's position in a table made by STBC_KERNEL_TABLE.
size_t active_backend();

} // namespace gr::stbc::kernels

// Highway's own table is steered by a process-wide switch, which other libraries in the
// process share. This one is ours alone. Back ends not built are null.
#define STBC_KERNEL_TABLE(kernel)                                                  \
    {                                                                              \
        HWY_CHOOSE_AVX3(kernel), HWY_CHOOSE_AVX2(kernel), HWY_CHOOSE_SSE4(kernel), \
            HWY_CHOOSE_NEON(kernel), HWY_CHOOSE_FALLBACK(kernel)                   \
    }
