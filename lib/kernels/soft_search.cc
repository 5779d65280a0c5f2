// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log LLRs, one codeword per lane. For each symbol and each of its points the search
// finds the best metric with the other symbols free; a bit's LLR is a difference of two
// minima over those. Only outer symbols get such a profile, so the symbols take turns.
#include "kernels/dispatch.h"
#include "kernels/gathered.h"
#include "kernels/kernels.h"
#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/soft_search.cc"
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

//! Each symbol in turn, with its partner sliced.
template <class Slicer>
struct split_llrs {
    static HWY_NOINLINE void
    run(const search_plan& plan, const layered_problem<2> (&problems)[4], llr_writer& out)
    {
        const Slicer slicer(plan);
        profile metrics;
        for (const auto& stored : problems) {
            // A copy, which the stores below cannot alias, stays in registers.
            // NOLINTNEXTLINE(performance-unnecessary-copy-initialization)
            const layered_problem<2> p = stored;
            const cvec t0 = slicer.shift(p.z[0]);
            for (size_t i = 0, size = plan.points.size; i < size; i++)
                metrics[plan.label[i]] = p.inner_at(plan, slicer, t0, p.z[1], i);
            out.add(metrics, plan.bits, all(1));
        }
    }
};

/*!
 * The same on a square grid of `side` levels, whose labels keep the two axes apart. A
 * point's terms are then sums of one from each axis, and only the axes need profiles.
 */
template <class Slicer, size_t side>
HWY_NOINLINE void split_axis_llrs(const search_plan& plan,
                                  const layered_problem<2> (&problems)[4],
                                  llr_writer& out)
{
    const Slicer slicer(plan);
    const point_table& points = plan.by_label;
    // The turns are in three loops, so that no long chain begins or ends each one.
    vec own[4][2][side], profiles[4][2][side];
    for (size_t turn = 0; turn < 4; turn++) {
        const auto& p = problems[turn];
        // Metrics are in units of d[0].
        const vec scale = all(1) / p.d[0], weight = p.d[1] * scale;
        const vec ridge = all(plan.ridge) * scale;
        const auto term = [&](vec centre, float level) HWY_ATTR {
            const vec error = centre - all(level);
            return hn::MulAdd(
                weight * error, error, ridge * all(plan.peak / 2 - level * level));
        };
        for (size_t i = 0; i < side; i++) {
            own[turn][0][i] = term(p.z[1].re, points.re[i * side]);
            own[turn][1][i] = term(p.z[1].im, points.im[i]);
        }
    }
    for (size_t turn = 0; turn < 4; turn++) {
        const cvec t = slicer.shift(problems[turn].z[0]), l = problems[turn].l(0, 1);
        vec by_im[side];
        HWY_UNROLL(8)
        for (size_t i = 0; i < side; i++) {
            const vec re = all(points.re[i * side]);
            const cvec rest{ hn::NegMulAdd(l.re, re, t.re),
                             hn::NegMulAdd(l.im, re, t.im) };
            vec least = all(huge);
            HWY_UNROLL(8)
            for (size_t j = 0; j < side; j++) {
                const vec im = all(points.im[j]);
                const vec metric = slicer.plus_distance(
                    own[turn][0][i] + own[turn][1][j],
                    { hn::MulAdd(l.im, im, rest.re), hn::NegMulAdd(l.re, im, rest.im) });
                least = j == 0 ? metric : lower(least, metric);
                by_im[j] = i == 0 ? metric : lower(by_im[j], metric);
            }
            profiles[turn][0][i] = least;
        }
        std::copy_n(by_im, side, profiles[turn][1]);
    }
    for (size_t turn = 0; turn < 4; turn++)
        for (vec* metrics : profiles[turn])
            out.add(metrics, hwy::CeilLog2(side), problems[turn].d[0]);
}

//! Returns false, and adds nothing, unless split_axis_llrs() takes the constellation.
HWY_INLINE bool split_by_axes(const search_plan& plan,
                              const layered_problem<2> (&problems)[4],
                              llr_writer& out)
{
    if (!has_square_axes(plan) || plan.rows < 4)
        return false;
    (plan.rows == 4   ? split_axis_llrs<grid16_slicer, 4>
     : plan.rows == 8 ? split_axis_llrs<grid_slicer, 8>
                      : split_axis_llrs<grid_slicer, 16>)(plan, problems, out);
    return true;
}

//! Each pair in turn, with the other two symbols sliced.
template <class Slicer>
struct paired_llrs {
    static HWY_NOINLINE void run(const search_plan& plan,
                                 const centred_paired_problem<vec> (&problems)[2],
                                 llr_writer& out)
    {
        const Slicer slicer(plan);
        const point_table& points = plan.by_label;
        const size_t size = points.size;
        for (const auto& p : problems) {
            cvec pull[max_points][2];
            profile own, rows, columns;
            for (size_t j = 0; j < size; j++) {
                const cvec s = one_point(points, j);
                pull[j][0] = p.k[0][1] * s;
                pull[j][1] = p.k[1][1] * s;
                own[j] = p.outer(plan, 1, j);
                columns[j] = all(huge);
            }
            for (size_t i = 0; i < size; i++) {
                const cvec s = one_point(points, i);
                const cvec t0 = minus_product(slicer.shift(p.u[0]), p.k[0][0], s);
                const cvec t1 = minus_product(slicer.shift(p.u[1]), p.k[1][0], s);
                const vec row_term = p.outer(plan, 0, i);
                vec best = all(huge);
                for (size_t j = 0; j < size; j++) {
                    const vec metric =
                        slicer.plus_distance(row_term, slicer.minus(t0, pull[j][0])) +
                        slicer.plus_distance(own[j], slicer.minus(t1, pull[j][1]));
                    best = hn::Min(best, metric);
                    columns[j] = hn::Min(columns[j], metric);
                }
                rows[i] = best;
            }
            out.add(rows, plan.bits, p.alpha);
            out.add(columns, plan.bits, p.alpha);
        }
    }
};

//! Each pair in turn, with the other pair searched.
template <class Slicer>
struct layered_llrs {
    static HWY_NOINLINE void
    run(const search_plan& plan, const layered_problem<4> (&problems)[2], llr_writer& out)
    {
        const Slicer slicer(plan);
        const size_t size = plan.points.size;
        for (const auto& p : problems) {
            profile rows, columns;
            std::fill_n(columns, size, all(huge));
            for (size_t i = 0; i < size; i++) {
                const cvec top = one_point(plan.points, i);
                const vec row_term = p.plus_layer(all(plan.penalty[i]), 3, p.z[3], top);
                cvec t[3];
                for (size_t layer = 0; layer < 3; layer++)
                    t[layer] = minus_product(p.z[layer], p.l(layer, 3), top);
                vec row = all(huge);
                for (size_t j = 0; j < size; j++) {
                    const cvec s = one_point(plan.points, j);
                    vec& column = columns[plan.label[j]];
                    const vec outer =
                        p.plus_layer(row_term + all(plan.penalty[j]), 2, t[2], s);
                    if (hn::AllTrue(df, outer >= hn::Max(row, column)))
                        continue;
                    const vec metric =
                        outer + p.inner_minimum(plan,
                                                slicer,
                                                minus_product(t[0], p.l(0, 2), s),
                                                minus_product(t[1], p.l(1, 2), s));
                    row = hn::Min(row, metric);
                    column = hn::Min(column, metric);
                }
                rows[plan.label[i]] = row;
            }
            out.add(columns, plan.bits, all(1));
            out.add(rows, plan.bits, all(1));
        }
    }
};

//! The rounding of a slicer that works by scores: that of one point's share of the
//! signal.
HWY_INLINE float score_error(const search_plan& plan)
{
    const bool scores =
        plan.shape != code_shape::orthogonal && plan.slicer != slicer_kind::grid;
    return scores ? tie_fraction * plan.signal_bound / 4 : 0;
}

/*!
 * Writes the LLRs of the vector of codewords from `first`. Returns the lanes in doubt.
 * With `direct`, the slicer takes distances, which is slower than scores and rounds less.
 */
template <code_shape shape>
HWY_NOINLINE uint64_t vector_llrs(const search_plan& plan,
                                  const observation& in,
                                  size_t first,
                                  llr_scale scale,
                                  bool direct,
                                  float* llrs)
{
    soft_vector<reduced<shape, vec>> codewords(plan, in, first, scale);
    const auto& problems = codewords.reduction.problems;
    llr_writer& out = codewords.out;
    if constexpr (shape == code_shape::orthogonal)
        for (const lone_problem<vec>& p : problems)
            p.add_llrs(plan, out);
    else if constexpr (shape == code_shape::split) {
        if (!split_by_axes(plan, problems, out))
            direct ? split_llrs<direct_slicer>::run(plan, problems, out)
                   : with_slicer<split_llrs>(plan, problems, out);
    } else if constexpr (shape == code_shape::paired)
        direct ? paired_llrs<direct_slicer>::run(plan, problems, out)
               : with_folding_slicer<paired_llrs>(plan, problems, out);
    else
        direct ? layered_llrs<direct_slicer>::run(plan, problems, out)
               : with_slicer<layered_llrs>(plan, problems, out);
    return codewords.finish(plan, direct ? 0 : score_error(plan), llrs, first);
}

// Each codeword has its own choice of precision and of slicer. If a whole vector shared
// them, an LLR's last bits would depend on where a stream was cut.
doubts run_soft(const search_plan& plan,
                const observation& in,
                size_t count,
                llr_scale scale,
                float* llrs)
{
    // In code_shape's order.
    constexpr decltype(&vector_llrs<code_shape::split>) searches[] = {
        vector_llrs<code_shape::orthogonal>,
        vector_llrs<code_shape::paired>,
        vector_llrs<code_shape::split>,
        vector_llrs<code_shape::layered>
    };
    const auto search =
        [&](const observation& from, size_t codewords, bool direct, float* out) {
            codeword_set unsure;
            for (size_t i = 0; i < codewords; i += lanes)
                unsure.add(i,
                           searches[static_cast<size_t>(plan.shape)](
                               plan, from, i, scale, direct, out));
            return unsure;
        };

    codeword_set by_scores, by_distances;
    for (size_t i = 0; i < count && score_error(plan) > 0; i += lanes) {
        // Twice, to leave room for the other roundings.
        const mask suffice = llr_writer(scale, moments(plan, in, i).power)
                                 .affords(all(2 * score_error(plan)));
        by_scores.add(i, mask_bits(suffice));
        by_distances.add(i, mask_bits(hn::Not(suffice)));
    }
    doubts doubt;
    if (by_scores.empty() || by_distances.empty()) {
        static_cast<codeword_set&>(doubt) =
            search(in, count, !by_distances.empty(), llrs);
        return doubt;
    }
    for (const bool direct : { false, true })
        search_gathered(in,
                        direct ? by_distances : by_scores,
                        4 * plan.bits,
                        llrs,
                        doubt,
                        [&](const observation& some, float* out) {
                            return search(some, granule, direct, out).words[0];
                        });
    return doubt;
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

doubts soft_search(const search_plan& plan,
                   const observation& in,
                   size_t count,
                   llr_scale scale,
                   float* llrs)
{
    static constexpr decltype(&soft_search) table[] = STBC_KERNEL_TABLE(run_soft);
    return table[active_backend()](plan, in, count, scale, llrs);
}

} // namespace gr::stbc::kernels
#endif
