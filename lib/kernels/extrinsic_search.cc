// SPDX-License-Identifier: GPL-3.0-or-later
// Extrinsic max-log LLRs, from samples and priors. As in soft_search.cc the symbols take
// turns to get a profile, but the priors of the other symbols are in its metrics.
//
// Four coupled symbols are searched one codeword at a time, so that the clip can prune.
// A codeword sets no LLR if its metric, less its dearest bit's prior, is more than the
// clip above the best. Strong priors thus leave only the labels within one bit of theirs.
#include "kernels/dispatch.h"
#include "kernels/kernels.h"
#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/extrinsic_search.cc"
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
#include "kernels/batch-inl.h"
#include "kernels/llrs-inl.h"
#include "kernels/soft_problems-inl.h"
#include "kernels/priors-inl.h"
// clang-format on

//! The levels on each axis of 16-QAM, for which the loops are unrolled.
constexpr size_t usual_levels = 4;

HWY_INLINE bool has_usual_levels(const search_plan& plan)
{
    return plan.points.size == usual_levels * usual_levels && plan.im_bits == 2;
}

HWY_INLINE void find_llrs(const search_plan& plan,
                          const lone_problem<vec> (&problems)[2],
                          const bit_priors& priors,
                          llr_writer& out)
{
    for (size_t k = 0; k < 2; k++)
        problems[k].visit_profiles(
            plan, [&](vec* metrics, size_t first, size_t bits) HWY_ATTR {
                for (size_t i = 0; i < size_t{ 1 } << bits; i++)
                    metrics[i] = metrics[i] * problems[k].d;
                priors.finish(k * plan.bits + first, bits, metrics, out);
            });
}

template <size_t levels>
HWY_INLINE void split_profile(const search_plan& plan,
                              const layered_problem<2>& p,
                              const inner_costs& costs,
                              vec* metrics)
{
    const inner_costs::view<false, levels> inner{ costs, 0 };
    for (size_t label = 0; label < plan.points.size; label++) {
        const cvec s = one_point(plan.by_label, label);
        const vec penalty = all(plan.ridge * (plan.peak - plan.by_label.energy[label]));
        metrics[label] = hn::MulAdd(p.d[0],
                                    inner.least(minus_product(p.z[0], p.l(0, 1), s)),
                                    p.plus_layer(penalty, 1, p.z[1], s));
    }
}

HWY_INLINE void find_llrs(const search_plan& plan,
                          const layered_problem<2> (&problems)[4],
                          const bit_priors& priors,
                          llr_writer& out)
{
    profile metrics;
    for (size_t k = 0; k < 4; k++) {
        const layered_problem<2> p = problems[k];
        const inner_costs partner(plan, priors, k ^ 1, p.d[0], 0);
        has_usual_levels(plan) ? split_profile<usual_levels>(plan, p, partner, metrics)
                               : split_profile<0>(plan, p, partner, metrics);
        priors.finish(k * plan.bits, plan.bits, metrics, out);
    }
}

//! One turn of four coupled symbols. Layer 3 goes by rows, and layer 2 across the lanes.
class pair_search
{
public:
    //! The outer pair is symbols `outer` and `outer` + 1.
    HWY_INLINE pair_search(const search_plan& plan,
                           const layered_problem<4>& problem,
                           const bit_priors& priors,
                           size_t outer,
                           vec clipped_from)
        : d_plan(plan),
          d_problem(problem),
          d_inner{ { plan, priors, outer ^ 2, problem.d[0], 0 },
                   { plan, priors, outer ^ 3, problem.d[1], plan.ridge } },
          d_clipped_from(clipped_from),
          d_first_row(hn::Zero(df))
    {
        const size_t size = plan.points.size;
        priors.tabulate(outer * plan.bits, plan.bits, d_column_costs, d_column_relaxed);
        priors.tabulate((outer + 1) * plan.bits, plan.bits, d_row_costs, d_row_relaxed);
        for (size_t i = size; i < lanes; i++)
            d_column_costs[i] = d_column_relaxed[i] = all(huge);
        vec least = all(huge);
        for (size_t i = 0; i < size; i++) {
            const cvec s = one_point(plan.by_label, i);
            d_row_terms[i] = problem.plus_layer(penalty_of(plan, s), 3, problem.z[3], s);
            const vec term = d_row_terms[i] + d_row_costs[i];
            d_first_row =
                hn::IfThenElse(term < least, all(static_cast<float>(i)), d_first_row);
            least = hn::Min(least, term);
        }
        // Each vector then holds neighbouring labels of one codeword.
        for (size_t i = 0; i < size; i += lanes) {
            transpose(d_column_costs + i, d_column_costs + i);
            transpose(d_column_relaxed + i, d_column_relaxed + i);
        }

        const bool usual = has_usual_levels(plan);
        if (plan.shape == code_shape::paired)
            usual ? search<true, usual_levels>() : search<true, 0>();
        else
            usual ? search<false, usual_levels>() : search<false, 0>();
        for (size_t i = 0; i < size; i += lanes) {
            transpose(columns + i, columns + i);
            transpose(rows + i, rows + i);
        }
    }

    profile columns, rows;

private:
    template <bool paired, size_t levels>
    HWY_NOINLINE void search()
    {
        const search_plan& plan = d_plan;
        const size_t size = levels != 0 ? levels * levels : plan.points.size;
        for (size_t lane = 0; lane < lanes; lane++) {
            const layered_problem<4> p = spread(d_problem, lane);
            const inner_costs::view<true, levels> inner[] = { { d_inner[0], lane },
                                                              { d_inner[1], lane } };
            // What each vector of columns adds to the inner targets and to the metric.
            cvec pulls[max_points / lanes][2];
            vec penalties[max_points / lanes];
            for (size_t j = 0; j < size; j += lanes) {
                const cvec s = load_points(plan.by_label, j);
                pulls[j / lanes][0] = p.l(0, 2) * s;
                pulls[j / lanes][1] = p.l(1, 2) * s;
                penalties[j / lanes] = penalty_of(plan, s);
                columns[j + lane] = all(huge);
            }
            profile by_row;
            std::fill_n(by_row, std::max(size, lanes), all(huge));
            const float margin = lane_of(d_clipped_from, lane);
            float best = HUGE_VALF;
            // The likeliest row goes first, to give a tight bound.
            const auto first = static_cast<size_t>(lane_of(d_first_row, lane));
            for (size_t step = 0; step < size; step++) {
                const size_t i = first ^ step;
                const float own = lane_of(d_row_terms[i], lane),
                            relaxed = lane_of(d_row_relaxed[i], lane),
                            bound = best + margin;
                if (own + relaxed > bound)
                    continue;
                const vec cost = all(lane_of(d_row_costs[i], lane));
                const cvec top = one_point(plan.by_label, i);
                cvec t[3];
                for (size_t layer = 0; layer < 3; layer++)
                    t[layer] = minus_product(p.z[layer], p.l(layer, 3), top);
                vec row = all(huge);
                for (size_t j = 0; j < size; j += lanes) {
                    const vec outer = p.plus_layer(all(own) + penalties[j / lanes],
                                                   2,
                                                   t[2],
                                                   load_points(plan.by_label, j));
                    // Where a row is this quick, a test costs more than it saves.
                    if constexpr (!paired || levels == 0)
                        if (hn::AllTrue(
                                df,
                                outer + hn::Min(all(relaxed) + d_column_costs[j + lane],
                                                cost + d_column_relaxed[j + lane]) >
                                    all(bound)))
                            continue;
                    const cvec t0 = t[0] - pulls[j / lanes][0],
                               t1 = t[1] - pulls[j / lanes][1];
                    vec metric;
                    if constexpr (paired)
                        metric =
                            hn::MulAdd(p.d[0],
                                       inner[0].least(t0),
                                       hn::MulAdd(p.d[1], inner[1].least(t1), outer));
                    else
                        metric = outer + coupled_least(p, inner, t0, t1);
                    row = hn::Min(row, metric + d_column_costs[j + lane]);
                    columns[j + lane] = hn::Min(columns[j + lane], metric + cost);
                }
                by_row[i] = row;
                if (margin < huge && !hn::AllFalse(df, row + cost < all(best)))
                    best = hn::GetLane(hn::MinOfLanes(df, row + cost));
            }
            for (size_t i = 0; i < size; i += lanes)
                rows[i + lane] = least_of_each(by_row + i);
        }
    }

    //! Layers 0 and 1 at their best, where they interfere.
    template <class Costs>
    HWY_INLINE vec coupled_least(const layered_problem<4>& p,
                                 const Costs (&inner)[2],
                                 cvec t0,
                                 cvec t1) const
    {
        const auto on_axis = [&](size_t axis, vec from0, vec from1) HWY_ATTR {
            vec best = all(huge);
            for (size_t i = 0; i < inner[1].levels(axis); i++) {
                const vec t = hn::NegMulAdd(p.l(0, 1).re, inner[1].level(axis, i), from0);
                best = hn::Min(best,
                               hn::MulAdd(p.d[0],
                                          inner[0].least_on(axis, t),
                                          p.d[1] * inner[1].at_level(axis, i, from1)));
            }
            return best;
        };
        if (inner[1].has_axes() && d_plan.real_pairs)
            return on_axis(0, t0.re, t1.re) + on_axis(1, t0.im, t1.im);
        vec best = all(huge);
        for (size_t i = 0; i < d_plan.points.size; i++) {
            const cvec t = minus_product(t0, p.l(0, 1), one_point(d_plan.by_label, i));
            best = hn::Min(
                best,
                hn::MulAdd(p.d[0], inner[0].least(t), p.d[1] * inner[1].at_label(i, t1)));
        }
        return best;
    }

    const search_plan& d_plan;
    const layered_problem<4>& d_problem;
    const inner_costs d_inner[2];
    vec d_clipped_from, d_first_row;
    profile d_row_terms, d_row_costs, d_row_relaxed, d_column_costs, d_column_relaxed;
};

HWY_INLINE void find_llrs(const search_plan& plan,
                          const layered_problem<4> (&problems)[2],
                          const bit_priors& priors,
                          llr_writer& out)
{
    for (size_t outer = 0; outer < 4; outer += 2) {
        pair_search found(plan, problems[outer / 2], priors, outer, out.clipped_from());
        priors.finish(outer * plan.bits, plan.bits, found.columns, out);
        priors.finish((outer + 1) * plan.bits, plan.bits, found.rows, out);
    }
}

//! Writes the LLRs of the vector of codewords from `first`. Returns the lanes in doubt.
template <code_shape shape>
HWY_NOINLINE uint64_t vector_extrinsics(const search_plan& plan,
                                        const observation& in,
                                        size_t first,
                                        llr_scale scale,
                                        float* llrs)
{
    soft_vector<reduced<shape, vec>> codewords(plan, in, first, scale);
    const bit_priors priors(in.prior, first, all(scale.noise_var) / codewords.m.power);
    find_llrs(plan, codewords.reduction.problems, priors, codewords.out);
    return codewords.finish(plan, 0, llrs, first);
}

doubts run_extrinsic(const search_plan& plan,
                     const observation& in,
                     size_t count,
                     llr_scale scale,
                     float* llrs)
{
    // A paired code is a layered one whose inner symbols do not interfere.
    const auto search =
        plan.shape == code_shape::orthogonal ? vector_extrinsics<code_shape::orthogonal>
        : plan.shape == code_shape::split    ? vector_extrinsics<code_shape::split>
                                             : vector_extrinsics<code_shape::layered>;
    doubts doubt;
    for (size_t i = 0; i < count; i += lanes)
        doubt.add(i, search(plan, in, i, scale, llrs));
    return doubt;
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

doubts extrinsic_search(const search_plan& plan,
                        const observation& in,
                        size_t count,
                        llr_scale scale,
                        float* llrs)
{
    static constexpr decltype(&extrinsic_search) table[] =
        STBC_KERNEL_TABLE(run_extrinsic);
    return table[active_backend()](plan, in, count, scale, llrs);
}

} // namespace gr::stbc::kernels
#endif
