// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/dispatch.h"
#include "kernels/kernels.h"
#include <array>
#include <cstring>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/hard_search.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

// Each builds on those before it.
// clang-format off
#include "kernels/lanes-inl.h"
#include "kernels/batch-inl.h"
#include "kernels/transpose-inl.h"
#include "kernels/moments-inl.h"
#include "kernels/slicers-inl.h"
#include "kernels/problems-inl.h"
#include "kernels/outer_pairs-inl.h"
#include "kernels/shortlist-inl.h"
#include "kernels/hard_common-inl.h"
#include "kernels/hard_paired-inl.h"
#include "kernels/layered_pairs-inl.h"
#include "kernels/hard_layered-inl.h"
// clang-format on

//! Two slices.
template <class Slicer>
struct orthogonal_search {
    static HWY_NOINLINE doubts run(const search_plan& plan,
                                   const observation& in,
                                   size_t count,
                                   uint8_t* labels)
    {
        const Slicer slicer(plan);
        doubts doubt;
        for (size_t i = 0; i < count; i += lanes) {
            moments m(plan, in, i);
            ivec index[2];
            for (size_t k = 0; k < 2; k++) {
                const vec g = m.pivot(k);
                const location s = slicer.locate(m.matched(k) * (all(1) / g));
                index[k] = s.index;
                doubt.add(i, mask_bits(hn::Or(m.unfit, g * s.gap <= m.tolerance())));
            }
            store_labels(plan, index, labels + 2 * i);
        }
        return doubt;
    }
};

//! Two independent searches of M candidates.
template <class Slicer>
struct split_search {
    static HWY_NOINLINE doubts run(const search_plan& plan,
                                   const observation& in,
                                   size_t count,
                                   uint8_t* labels)
    {
        const Slicer slicer(plan);
        doubts doubt;
        for (size_t i = 0; i < count; i += lanes) {
            moments m(plan, in, i);
            ivec index[4];
            for (size_t k = 0; k < 4; k += 2) {
                layered_problem<2> p;
                p.reduce(m, k);
                const mask tied = decide_inner(
                    plan, slicer, p, p.z[0], p.z[1], m.tolerance(), index + k);
                doubt.add(i, mask_bits(hn::Or(m.unfit, tied)));
            }
            store_labels(plan, index, labels + 4 * i);
        }
        return doubt;
    }
};

doubts
run_hard(const search_plan& plan, const observation& in, size_t count, uint8_t* labels)
{
    switch (plan.shape) {
    case code_shape::orthogonal:
        return with_slicer<orthogonal_search>(plan, in, count, labels);
    case code_shape::paired:
        return with_folding_slicer<paired_search>(plan, in, count, labels);
    case code_shape::split:
        return with_slicer<split_search>(plan, in, count, labels);
    default:
        return with_slicer<layered_search>(plan, in, count, labels);
    }
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

doubts
hard_search(const search_plan& plan, const observation& in, size_t count, uint8_t* labels)
{
    static constexpr decltype(&hard_search) table[] = STBC_KERNEL_TABLE(run_hard);
    return table[active_backend()](plan, in, count, labels);
}

} // namespace gr::stbc::kernels
#endif
