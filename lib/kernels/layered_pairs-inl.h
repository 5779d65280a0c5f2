// SPDX-License-Identifier: GPL-3.0-or-later
// The outer pairs of a layered code that a bound leaves in reach, for one codeword in
// every lane. Layer 3 goes by rows, and layer 2 across the lanes.

//! A vector of rows: their own terms, and the targets that they leave the lower layers.
struct layered_rows {
    alignas(64) float own[lanes], re[3][lanes], im[3][lanes];

    //! Returns those within `bound` at their best column. A test of each in its turn
    //! would often be mispredicted.
    template <class Slicer>
    HWY_INLINE uint64_t fill(const search_plan& plan,
                             const Slicer& slicer,
                             const layered_problem<4>& p,
                             size_t first,
                             vec bound)
    {
        const cvec s = load_points(plan.points, first);
        const vec terms = p.plus_layer(load(plan.penalty + first), 3, p.z[3], s);
        store(terms, own);
        cvec t;
        for (size_t k = 0; k < 3; k++) {
            t = minus_product(p.z[k], p.l(k, 3), s);
            store(t.re, re[k]);
            store(t.im, im[k]);
        }
        return mask_bits(hn::MulAdd(p.d[2],
                                    slicer.plus_distance(hn::Zero(df), slicer.shift(t)),
                                    terms) <= bound);
    }

    HWY_INLINE cvec target(size_t k, size_t row) const
    {
        return { all(re[k][row]), all(im[k][row]) };
    }
};

//! layered_problem::inner_minimum() for real pairs on 16-QAM, with all that it can work
//! out in advance. Its squares are multiplied out, which exact LLRs could not afford.
class qam16_inner
{
public:
    static HWY_INLINE bool fits(const search_plan& plan)
    {
        return plan.real_pairs && grid16_slicer::fits(plan) &&
               plan.points.re[0] == -1.5F && plan.points.im[0] == -1.5F;
    }

    HWY_INLINE qam16_inner(const search_plan& plan, const layered_problem<4>& p)
        : d_d{ p.d[0], p.d[1] }
    {
        const vec scale = all(1) / p.d[0], weight = p.d[1] * scale,
                  ridge = all(plan.ridge) * scale;
        for (size_t i = 0; i < 4; i++) {
            const float level = static_cast<float>(i) - 1.5F;
            d_pull[i] = p.l(0, 1).re * all(level);
            d_slope[i] = weight * all(-2 * level);
            d_rest[i] = hn::MulAdd(
                weight - ridge, all(level * level), ridge * all(plan.peak / 2));
        }
    }

    HWY_INLINE vec operator()(cvec t0, cvec t1) const
    {
        return hn::MulAdd(
            d_d[0], axis(t0.re, t1.re) + axis(t0.im, t1.im), d_d[1] * norm(t1));
    }

private:
    HWY_INLINE vec axis(vec t0, vec t1) const
    {
        const auto at = [&](size_t i) HWY_ATTR {
            const vec error = grid16_slicer::fold(t0 - d_pull[i]);
            return hn::MulAdd(error, error, hn::MulAdd(d_slope[i], t1, d_rest[i]));
        };
        return hn::Min(hn::Min(at(0), at(1)), hn::Min(at(2), at(3)));
    }

    vec d_d[2], d_pull[4], d_slope[4],
        d_rest[4]; //!< The last three are by level, over d[0].
};

//! With `few` points, to skip the vectors of columns that are out of reach would not pay.
template <bool few, class Slicer, class Inner, class Visit>
HWY_INLINE void visit_rows(const search_plan& plan,
                           const Slicer& slicer,
                           const layered_problem<4>& p,
                           Inner inner,
                           const vec& bound,
                           Visit visit)
{
    const size_t size = few ? few_points : plan.points.size;
    layered_rows rows;
    for (size_t first = 0; first < size; first += lanes)
        for (uint64_t bits = rows.fill(plan, slicer, p, first, bound); bits != 0;
             bits &= bits - 1) {
            const size_t row = lowest_bit(bits);
            for (size_t column = 0; column < size; column += lanes) {
                const cvec s = load_points(plan.points, column);
                const vec outer =
                    p.plus_layer(all(rows.own[row]) + load(plan.penalty + column),
                                 2,
                                 rows.target(2, row),
                                 s);
                if (few || !hn::AllFalse(df, outer <= bound))
                    visit(outer + inner(rows.target(0, row) - p.l(0, 2) * s,
                                        rows.target(1, row) - p.l(1, 2) * s),
                          first + row,
                          column);
            }
        }
}

//! Completes at least the pairs whose own terms are within `bound`, which `visit` may
//! lower. Calls visit(metrics, row, first column).
template <class Slicer, class Visit>
HWY_INLINE void visit_pairs(const search_plan& plan,
                            const Slicer& slicer,
                            const layered_problem<4>& p,
                            const vec& bound,
                            Visit visit)
{
    if constexpr (std::is_same_v<Slicer, grid_slicer>)
        if (qam16_inner::fits(plan))
            return visit_rows<true>(plan, slicer, p, qam16_inner(plan, p), bound, visit);
    const auto inner = [&](cvec t0, cvec t1)
                           HWY_ATTR { return p.inner_minimum(plan, slicer, t0, t1); };
    visit_rows<false>(plan, slicer, p, inner, bound, visit);
}
