// SPDX-License-Identifier: GPL-3.0-or-later
/*!
 * Exact ML for four coupled symbols, in three passes over a batch.
 *
 * 1. One codeword per lane: slice layer by layer. A rival that first departs at layer k
 *    pays at least that layer's gap, so if no gap is under what the lower layers cost,
 *    the outer pair is settled.
 * 2. One open codeword at a time, s4 by rows and s3 across the lanes, under a bound that
 *    shrinks with each better candidate.
 * 3. One codeword per lane: decide the inner pair.
 */
template <class Slicer>
class layered_search
{
public:
    static HWY_NOINLINE doubts run(const search_plan& plan,
                                   const observation& in,
                                   size_t count,
                                   uint8_t* labels)
    {
        const Slicer slicer(plan);
        batch_of<state> states;
        outer_choices choices;
        doubts doubt;
        for (size_t i = 0; i < count; i += lanes)
            doubt.add(i, mask_bits(start(plan, slicer, in, i, states[i], choices)));

        uint8_t open[max_batch];
        const size_t open_count = choices.list_open(open);
        for (size_t i = 0; i < open_count; i++) {
            const state s = states.one(open[i]);
            if (!choices.settle(open[i], search(plan, slicer, s), s.tolerance))
                doubt.add(open[i], 1);
        }

        for (size_t i = 0; i < count; i += lanes) {
            const state& s = states[i];
            ivec index[4];
            index[2] = choices.columns(i);
            index[3] = choices.rows(i);
            const cvec s3 = lookup_point(plan.points, index[2]);
            const cvec s4 = lookup_point(plan.points, index[3]);
            const mask tied = decide_inner(plan,
                                           slicer,
                                           s.problem,
                                           target(s.problem, 0, s3, s4),
                                           target(s.problem, 1, s3, s4),
                                           s.tolerance,
                                           index);
            doubt.add(i, mask_bits(tied));
            choices.narrow(plan, i, ~uint64_t{ 0 }, doubt);
            store_labels(plan, index, labels + 4 * i);
        }
        return doubt;
    }

private:
    struct state {
        layered_problem<4> problem;
        vec bound; //!< the first candidate's metric plus the tolerance
        vec tolerance;
    };

    static HWY_INLINE cvec target(const layered_problem<4>& p, size_t k, cvec s3, cvec s4)
    {
        return minus_product(minus_product(p.z[k], p.l(k, 3), s4), p.l(k, 2), s3);
    }

    //! Pass 1. Returns the unfit lanes.
    static HWY_INLINE mask start(const search_plan& plan,
                                 const Slicer& slicer,
                                 const observation& in,
                                 size_t first,
                                 state& s,
                                 outer_choices& choices)
    {
        moments m(plan, in, first);
        layered_problem<4>& p = s.problem;
        p.reduce(m, 0);
        const auto penalty = [&](cvec point) HWY_ATTR {
            return all(plan.ridge) * (all(plan.peak) - norm(point));
        };
        const location s4 = slicer.locate(p.z[3]);
        const cvec t3 = minus_product(p.z[2], p.l(2, 3), s4.point);
        const location s3 = slicer.locate(t3);
        const vec top = p.plus_layer(hn::Zero(df), 3, p.z[3], s4.point);
        const vec both = p.plus_layer(top + penalty(s4.point), 2, t3, s3.point);
        const vec inner = p.inner_minimum(plan,
                                          slicer,
                                          target(p, 0, s3.point, s4.point),
                                          target(p, 1, s3.point, s4.point));
        s.tolerance = m.tolerance();
        s.bound = both + penalty(s3.point) + inner + m.tolerance();
        const vec rival =
            hn::Min(hn::MulAdd(p.d[3], s4.gap, top), hn::MulAdd(p.d[2], s3.gap, both));
        choices.propose(first, s4.index, s3.index, rival <= s.bound, m.unfit);
        return m.unfit;
    }

    //! Pass 2.
    static HWY_INLINE ranking search(const search_plan& plan,
                                     const Slicer& slicer,
                                     const state& s)
    {
        const layered_problem<4>& p = s.problem;
        const point_table& points = plan.points;
        ranking rank;
        vec bound = s.bound;
        for (size_t base = 0; base < points.size; base += lanes) {
            const vec row_terms = p.plus_layer(
                load(plan.penalty + base), 3, p.z[3], load_points(points, base));
            alignas(64) float own[lanes];
            store(row_terms, own);
            for (uint64_t rows = mask_bits(row_terms <= bound); rows != 0;
                 rows &= rows - 1) {
                const size_t row = lowest_bit(rows);
                const cvec s4 = one_point(points, base + row);
                const cvec t3 = minus_product(p.z[2], p.l(2, 3), s4);
                for (size_t column = 0; column < points.size; column += lanes) {
                    const cvec s3 = load_points(points, column);
                    const vec outer = p.plus_layer(
                        all(own[row]) + load(plan.penalty + column), 2, t3, s3);
                    if (hn::AllFalse(df, outer <= bound))
                        continue;
                    const vec metric = outer + p.inner_minimum(plan,
                                                               slicer,
                                                               target(p, 0, s3, s4),
                                                               target(p, 1, s3, s4));
                    rank.offer(metric, outer_choices::name(base + row, column));
                    bound = hn::Min(bound, hn::MinOfLanes(df, metric) + s.tolerance);
                }
            }
        }
        return rank;
    }
};
