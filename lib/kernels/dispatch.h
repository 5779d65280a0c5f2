// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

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
