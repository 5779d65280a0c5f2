// SPDX-License-Identifier: GPL-3.0-or-later
// Clipped max-log LLRs of paired and layered codes. A good candidate's metric plus the
// clip bounds every candidate that can set an LLR. Each pair of symbols takes a turn as
// the outer one, and its choices under that bound are completed. A paired code first
// tries a shortlist of them, with a codeword in each lane. The rest go a codeword at a
// time.
#include "kernels/dispatch.h"
#include "kernels/gathered.h"
#include "kernels/kernels.h"
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/clipped_search.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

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
#include "kernels/llrs-inl.h"
#include "kernels/outer_pairs-inl.h"
#include "kernels/shortlist-inl.h"
#include "kernels/decisions-inl.h"
#include "kernels/clipped_profiles-inl.h"
#include "kernels/clipped_turn-inl.h"
#include "kernels/clipped_paired-inl.h"
#include "kernels/layered_pairs-inl.h"
#include "kernels/clipped_layered-inl.h"
// clang-format on

doubts run_clipped(const search_plan& plan,
                   const observation& in,
                   size_t count,
                   llr_scale scale,
                   float* llrs)
{
    lazy_decisions decisions(plan, in, count);
    doubts doubt;
    codeword_set coarse;
    for (size_t i = 0; i < count; i += lanes) {
        moments m(plan, in, i);
        llr_writer out(scale, m.power);
        // A bound passes through two differences of metrics, each with its rounding. The
        // cap keeps the padding out of reach.
        const vec margin =
            hn::Min(hn::MulAdd(m.tolerance(), all(2), out.clipped_from()), all(1e15F));
        mask left = m.unfit;
        if (plan.shape == code_shape::paired)
            left =
                with_folding_slicer<clipped_paired>(plan, m, margin, decisions, i, out);
        else
            with_slicer<clipped_layered>(
                plan, m, margin, decisions.points(i).data(), out);
        out.write(llrs, i);
        const mask unfit = hn::Or(m.unfit, out.overflows());
        doubt.add(i, mask_bits(unfit));
        coarse.add(i,
                   mask_bits(hn::AndNot(
                       unfit, hn::Or(left, out.unsure(m.tolerance(), hn::Zero(df))))));
    }

    // The full search takes those too where single precision is too coarse, and completes
    // its squares in double. On a poor channel that is far faster than the sphere decoder
    // would be.
    search_gathered(
        in, coarse, 4 * plan.bits, llrs, doubt, [&](const observation& some, float* out) {
            return soft_search(plan, some, granule, scale, out).words[0];
        });
    return doubt;
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

doubts clipped_search(const search_plan& plan,
                      const observation& in,
                      size_t count,
                      llr_scale scale,
                      float* llrs)
{
    static constexpr decltype(&clipped_search) table[] = STBC_KERNEL_TABLE(run_clipped);
    return table[active_backend()](plan, in, count, scale, llrs);
}

} // namespace gr::stbc::kernels
#endif
