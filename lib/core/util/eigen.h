// SPDX-License-Identifier: GPL-3.0-or-later
// To broadcast a complex float, Eigen 3.4.0 reads it through a pointer to double. That is
// misaligned, and lets GCC move the read ahead of the write. So Eigen is given a load
// that may alias anything. -fno-strict-aliasing would also serve, but slows the link 5%.
#pragma once

#ifdef EIGEN_WORLD_VERSION
#error "Include core/util/eigen.h before any of Eigen's own headers"
#endif

#ifdef __SSE2__
#include <immintrin.h>
#undef _mm_loaddup_pd
// NOLINTBEGIN(bugprone-reserved-identifier)
#define _mm_load_sd(from) _mm_castsi128_pd(_mm_loadu_si64(from))
#define _mm_loaddup_pd(from) _mm_movedup_pd(_mm_load_sd(from))
// NOLINTEND(bugprone-reserved-identifier)
#endif

#include <Eigen/Core>

#undef _mm_load_sd
#undef _mm_loaddup_pd
