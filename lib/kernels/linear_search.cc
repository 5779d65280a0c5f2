// SPDX-License-Identifier: GPL-3.0-or-later
// Zero forcing and unbiased MMSE, one codeword per lane. Eliminating the other symbols
// from G, as if they were Gaussian, leaves each symbol alone with its own gain and noise.
#include "kernels/dispatch.h"
#include "kernels/kernels.h"
#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/linear_search.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

// Each builds on those before it.
// clang-format off
#include "kernels/lanes-inl.h"
#include "kernels/transpose-inl.h"
#include "kernels/moments-inl.h"
#include "kernels/slicers-inl.h"
#include "kernels/problems-inl.h"
#include "kernels/llrs-inl.h"
#include "kernels/soft_problems-inl.h"
// clang-format on

//! G s = v, for n symbols. Only the entries of G above its diagonal are in `above`.
template <size_t n, class V>
struct normal_equations {
    V diagonal[n];
    complex_lanes<V> above[n][n], matched[n];

    //! Those of the codeword's symbols k XOR `order`.
    HWY_INLINE normal_equations(const basic_moments<V>& m, size_t order)
    {
        for (size_t k = 0; k < n; k++) {
            diagonal[k] = m.diagonal(k ^ order);
            matched[k] = m.matched(k ^ order);
            for (size_t j = k + 1; j < n; j++)
                above[k][j] = m.gram(k ^ order, j ^ order);
        }
    }

    //! Takes symbol `last` out of those before it, by Schur's complement. Returns the
    //! pivot.
    HWY_INLINE V eliminate(size_t last, V loading)
    {
        const V pivot = diagonal[last] + loading, scale = splat<V>(1) / pivot;
        for (size_t k = 0; k < last; k++) {
            const complex_lanes<V> factor = above[k][last] * scale;
            diagonal[k] = hn::NegMulAdd(norm(above[k][last]), scale, diagonal[k]);
            matched[k] = minus_product(matched[k], factor, matched[last]);
            for (size_t j = k + 1; j < last; j++)
                above[k][j] = minus_product(above[k][j], factor, conj(above[j][last]));
        }
        return pivot;
    }

    //! Once no more than the first two are left.
    HWY_INLINE void swap_first_two()
    {
        std::swap(diagonal[0], diagonal[1]);
        std::swap(matched[0], matched[1]);
        above[0][1] = conj(above[0][1]);
    }
};

//! A codeword's symbols, which interfere in groups of `coupled`: 2 or 4.
template <size_t symbols, size_t coupled, class V = vec>
struct equalised {
    using wide = equalised<symbols, coupled, wide_vec>;
    lone_problem<V> problems[symbols];
    V unfit; //!< as in moments, as 1 or 0

    HWY_INLINE void reduce(basic_moments<V>& m, float noise_to_signal)
    {
        const V loading = splat<V>(noise_to_signal) / m.power;
        V least = splat<V>(huge);
        const auto reduce_pair = [&](size_t first) HWY_ATTR {
            normal_equations<coupled, V> pair(m, first);
            for (size_t last = coupled - 1; last > 1; last--)
                least = hn::Min(least, pair.eliminate(last, loading));
            for (size_t k = 0; k < 2; k++, pair.swap_first_two()) {
                normal_equations<coupled, V> one = pair;
                least = hn::Min(least, one.eliminate(1, loading));
                least = hn::Min(least, one.diagonal[0]);
                problems[first + k] = {
                    one.diagonal[0], one.matched[0] * (splat<V>(1) / one.diagonal[0])
                };
            }
        };
        reduce_pair(0);
        if constexpr (symbols > 2)
            reduce_pair(2);
        // Where G is all but singular, the detector's own double precision decides.
        unfit =
            hn::IfThenElseZero(hn::Or(m.unfit, hn::Not(least > m.ridge())), splat<V>(1));
    }
};

//! Writes LLRs, or if `llrs` is null, labels.
template <size_t symbols, size_t coupled>
HWY_NOINLINE doubts equalise(const search_plan& plan,
                             const observation& in,
                             size_t count,
                             llr_scale scale,
                             float noise_to_signal,
                             float* llrs,
                             uint8_t* labels)
{
    doubts doubt;
    for (size_t i = 0; i < count; i += lanes) {
        soft_vector<equalised<symbols, coupled>> codewords(
            plan, in, i, scale, noise_to_signal);
        llr_writer& out = codewords.out;
        for (const lone_problem<vec>& p : codewords.reduction.problems)
            p.add_llrs(plan, out);
        if (llrs != nullptr) {
            doubt.add(i, codewords.finish(plan, 0, llrs, i));
        } else {
            out.write_labels(plan.bits, labels + i * symbols);
            doubt.add(i,
                      mask_bits(hn::Or(codewords.reduction.unfit > hn::Zero(df),
                                       out.has_tie(codewords.m.tolerance()))));
        }
    }
    return doubt;
}

doubts run_linear(const search_plan& plan,
                  const observation& in,
                  size_t count,
                  llr_scale scale,
                  float noise_to_signal,
                  float* llrs,
                  uint8_t* labels)
{
    const auto run = plan.shape == code_shape::orthogonal ? equalise<2, 2>
                     : plan.shape == code_shape::split    ? equalise<4, 2>
                                                          : equalise<4, 4>;
    return run(plan, in, count, scale, noise_to_signal, llrs, labels);
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {
namespace {

using kernel = doubts(
    const search_plan&, const observation&, size_t, llr_scale, float, float*, uint8_t*);
constexpr kernel* table[] = STBC_KERNEL_TABLE(run_linear);

} // namespace

doubts linear_llrs(const search_plan& plan,
                   const observation& in,
                   size_t count,
                   llr_scale scale,
                   float noise_to_signal,
                   float* llrs)
{
    return table[active_backend()](
        plan, in, count, scale, noise_to_signal, llrs, nullptr);
}

doubts linear_labels(const search_plan& plan,
                     const observation& in,
                     size_t count,
                     float noise_to_signal,
                     uint8_t* labels)
{
    // Only the LLRs' signs count, and with this much noise single precision gives them.
    constexpr llr_scale signs{ 1e6F, INFINITY };
    return table[active_backend()](
        plan, in, count, signs, noise_to_signal, nullptr, labels);
}

} // namespace gr::stbc::kernels
#endif
