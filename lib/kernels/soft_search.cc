// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log LLRs, one codeword per lane. For each symbol and each of its points the search
// finds the best metric with the other symbols free; a bit's LLR is a difference of two
// minima over those. Only outer symbols get such a profile, so the symbols take turns.
#include "kernels/dispatch.h"
#include "kernels/kernels.h"
#include <algorithm>
#include <cstring>
#include <type_traits>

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
#include "kernels/moments-inl.h"
#include "kernels/slicers-inl.h"
#include "kernels/problems-inl.h"
// clang-format on

using profile = vec[max_points];

//! Turns profiles into the LLRs of one vector of codewords.
class llr_writer
{
public:
    HWY_INLINE
    llr_writer(const search_plan& plan, const moments& m, llr_scale scale, float* llrs)
        : d_plan(plan),
          d_scale(m.power / all(scale.noise_var)),
          d_clip(all(scale.clip)),
          d_closest(all(huge)),
          d_llrs(llrs)
    {
    }

    //! `unit` converts the profile's metrics to those of `moments`.
    HWY_NOINLINE void write(size_t symbol, size_t symbols, const profile& best, vec unit)
    {
        const size_t bits = d_plan.bits;
        for (size_t bit = 0; bit < bits; bit++) {
            vec side[2] = { all(huge), all(huge) };
            for (size_t i = 0; i < d_plan.points.size; i++) {
                vec& least = side[(d_plan.label[i] >> (bits - 1 - bit)) & 1];
                least = hn::Min(least, best[i]);
            }
            const vec difference = (side[0] - side[1]) * unit;
            d_closest = hn::Min(d_closest, hn::Abs(difference));
            alignas(64) float values[lanes];
            store(hn::Min(hn::Max(difference * d_scale, hn::Neg(d_clip)), d_clip),
                  values);
            for (size_t i = 0; i < lanes; i++)
                d_llrs[(i * symbols + symbol) * bits + bit] = values[i];
        }
    }

    //! Lanes where rounding could move an LLR by both 0.02 and 0.2%, or overflow it.
    HWY_INLINE mask unsure(const moments& m) const
    {
        const mask coarse = hn::And(m.tolerance * d_scale > all(0.02F),
                                    d_closest < m.tolerance * all(500));
        return hn::Or(hn::Or(coarse, m.unfit), hn::Not(d_scale < all(1e20F)));
    }

private:
    const search_plan& d_plan;
    vec d_scale, d_clip, d_closest;
    float* d_llrs;
};

template <class Slicer>
class soft_profiles
{
public:
    static HWY_NOINLINE doubts run(const search_plan& plan,
                                   const observation& in,
                                   size_t count,
                                   llr_scale scale,
                                   float* llrs)
    {
        const Slicer slicer(plan);
        const size_t symbols = plan.shape == code_shape::orthogonal ? 2 : 4;
        doubts doubt;
        for (size_t i = 0; i < count; i += lanes) {
            moments m(plan, in, i);
            llr_writer out(plan, m, scale, llrs + i * symbols * plan.bits);
            for (size_t k = 0; k < symbols; k += 2) {
                profile first, second;
                vec unit = all(1);
                if (plan.shape == code_shape::paired) {
                    unit = paired(plan, slicer, m, k, first, second);
                } else if (plan.shape == code_shape::layered) {
                    layered(plan, slicer, m, k, first, second);
                } else {
                    alone(plan, slicer, m, k, first);
                    alone(plan, slicer, m, k + 1, second);
                }
                out.write(k, symbols, first, unit);
                out.write(k + 1, symbols, second, unit);
            }
            doubt.add(i, mask_bits(out.unsure(m)));
        }
        return doubt;
    }

private:
    //! Symbol k's profile when only its partner can interfere.
    static HWY_NOINLINE void alone(const search_plan& plan,
                                   const Slicer& slicer,
                                   moments& m,
                                   size_t k,
                                   profile& best)
    {
        layered_problem<2> p;
        p.reduce(plan, m, k ^ 1);
        for (size_t i = 0; i < plan.points.size; i++)
            best[i] = p.inner_at(plan, slicer, slicer.shift(p.z[0]), p.z[1], i);
    }

    //! The profiles of symbols k and k + 1. Returns their unit.
    static HWY_NOINLINE vec paired(const search_plan& plan,
                                   const Slicer& shared_slicer,
                                   moments& m,
                                   size_t k,
                                   profile& rows,
                                   profile& columns)
    {
        // A copy, which the stores below cannot alias, stays in registers.
        const Slicer slicer = shared_slicer;
        const size_t size = plan.points.size;
        paired_problem p;
        const vec alpha = p.reduce(m, 2 - k);
        cvec pull[max_points][2];
        profile own;
        for (size_t j = 0; j < size; j++) {
            const cvec s = one_point(plan.points, j);
            pull[j][0] = p.k[0][1] * s;
            pull[j][1] = p.k[1][1] * s;
            own[j] = p.plus_outer(hn::Zero(df), 1, s, all(plan.points.energy[j]));
            columns[j] = all(huge);
        }
        for (size_t i = 0; i < size; i++) {
            const cvec s = one_point(plan.points, i);
            const cvec t0 = minus_product(slicer.shift(p.u[0]), p.k[0][0], s);
            const cvec t1 = minus_product(slicer.shift(p.u[1]), p.k[1][0], s);
            const vec row_term =
                p.plus_outer(hn::Zero(df), 0, s, all(plan.points.energy[i]));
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
        return alpha;
    }

    //! The profiles of symbols k and k + 1.
    static HWY_NOINLINE void layered(const search_plan& plan,
                                     const Slicer& slicer,
                                     moments& m,
                                     size_t k,
                                     profile& columns,
                                     profile& rows)
    {
        const size_t size = plan.points.size;
        layered_problem<4> p;
        p.reduce(plan, m, 2 - k);
        std::fill_n(columns, size, all(huge));
        for (size_t i = 0; i < size; i++) {
            const cvec top = one_point(plan.points, i);
            const vec row_term = p.plus_layer(all(plan.penalty[i]), 3, p.z[3], top);
            cvec t[3];
            for (size_t layer = 0; layer < 3; layer++)
                t[layer] = minus_product(p.z[layer], p.l(layer, 3), top);
            rows[i] = all(huge);
            for (size_t j = 0; j < size; j++) {
                const cvec s = one_point(plan.points, j);
                const vec outer =
                    p.plus_layer(row_term + all(plan.penalty[j]), 2, t[2], s);
                if (hn::AllTrue(df, outer >= hn::Max(rows[i], columns[j])))
                    continue;
                const vec metric =
                    outer + p.inner_minimum(plan,
                                            slicer,
                                            minus_product(t[0], p.l(0, 2), s),
                                            minus_product(t[1], p.l(1, 2), s));
                rows[i] = hn::Min(rows[i], metric);
                columns[j] = hn::Min(columns[j], metric);
            }
        }
    }
};

doubts run_soft(const search_plan& plan,
                const observation& in,
                size_t count,
                llr_scale scale,
                float* llrs)
{
    return with_slicer<soft_profiles>(plan, in, count, scale, llrs);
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
