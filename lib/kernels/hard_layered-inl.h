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
        open_list open;
        for (size_t i = 0; i < count; i += lanes)
            doubt.add(i, mask_bits(start(plan, slicer, in, i, states[i], choices, open)));

        for (size_t at = 0; at < open.size(); at++) {
            const size_t i = open.codeword(at);
            const state s = states.one(i);
            const ranking rank = search(plan, slicer, s, open.one(at));
            const vec limit = hn::MinOfLanes(df, rank.best) + s.tolerance;
            if (!choices.settle(i, rank, limit))
                choices.report_tie(i, find_tie(plan, states, i, limit), doubt);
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
                                           s.problem.target(0, s3, s4),
                                           s.problem.target(1, s3, s4),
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
        vec tolerance;
    };

    //! Pass 1. Returns the unfit lanes.
    static HWY_INLINE mask start(const search_plan& plan,
                                 const Slicer& slicer,
                                 const observation& in,
                                 size_t first,
                                 state& s,
                                 outer_choices& choices,
                                 open_list& open)
    {
        moments m(plan, in, first);
        layered_problem<4>& p = s.problem;
        p.reduce(m, 0);
        const location s4 = slicer.locate(p.z[3]);
        const cvec t3 = minus_product(p.z[2], p.l(2, 3), s4.point);
        const location s3 = slicer.locate(t3);
        const vec top = p.plus_layer(hn::Zero(df), 3, p.z[3], s4.point);
        const vec both = p.plus_layer(top + penalty_of(plan, s4.point), 2, t3, s3.point);
        const vec inner = p.inner_minimum(plan,
                                          slicer,
                                          p.target(0, s3.point, s4.point),
                                          p.target(1, s3.point, s4.point));
        s.tolerance = m.tolerance();
        const vec bound = both + penalty_of(plan, s3.point) + inner + m.tolerance();
        const vec rival =
            hn::Min(hn::MulAdd(p.d[3], s4.gap, top), hn::MulAdd(p.d[2], s3.gap, both));
        choices.propose(first, s4.index, s3.index, m.unfit);
        open.append(bound, indices_from(first), hn::AndNot(m.unfit, rival <= bound));
        return m.unfit;
    }

    //! Pass 2.
    static HWY_INLINE ranking search(const search_plan& plan,
                                     const Slicer& slicer,
                                     const state& s,
                                     vec bound)
    {
        ranking rank;
        visit_pairs(plan,
                    slicer,
                    s.problem,
                    bound,
                    [&](vec metrics, size_t row, size_t column) HWY_ATTR {
                        rank.offer(metrics, outer_choices::name(row, column));
                        bound = hn::Min(bound, hn::MinOfLanes(df, metrics) + s.tolerance);
                    });
        outer_choices::name_columns(rank);
        return rank;
    }

    //! A ranking names only the best pair of each lane, so this looks again for them all.
    static HWY_NOINLINE outer_choices::tie find_tie(const search_plan& plan,
                                                    const batch_of<state>& states,
                                                    size_t codeword,
                                                    vec limit)
    {
        const state s = states.one(codeword);
        outer_choices::tie found;
        visit_pairs(
            plan,
            Slicer(plan),
            s.problem,
            limit,
            [&](vec metrics, size_t row, size_t column) HWY_ATTR {
                found.add(metrics, limit, indices_from(outer_choices::name(row, column)));
            });
        return found;
    }
};
