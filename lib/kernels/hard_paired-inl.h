// SPDX-License-Identifier: GPL-3.0-or-later
/*!
 * Exact ML for paired codes, in three passes over a batch.
 *
 * 1. One codeword per lane: take the outer pair with the smallest own terms and complete
 *    it. Any other pair pays at least the smaller gap, so if the completion costs less,
 *    the codeword is settled.
 * 2. One open codeword at a time, s3 by rows and s4 across the lanes: complete every pair
 *    whose own terms stay under the first candidate's metric.
 * 3. One codeword per lane: slice the inner pair.
 */
template <class Slicer>
class paired_search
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
            const state s = states.spread(open[i]);
            const ranking rank = plan.points.size <= HWY_MAX(lanes, 16)
                                     ? search<HWY_MAX(lanes, 16)>(plan, slicer, s)
                                     : search<max_points>(plan, slicer, s);
            if (!choices.settle(open[i], rank, s.tolerance))
                doubt.add(open[i], 1);
        }

        for (size_t i = 0; i < count; i += lanes) {
            const state& s = states[i];
            const ivec row = choices.rows(i), column = choices.columns(i);
            const cvec s3 = lookup_point(plan.points, row);
            const cvec s4 = lookup_point(plan.points, column);
            const location s1 = slicer.locate(s.problem.target(0, s3, s4));
            const location s2 = slicer.locate(s.problem.target(1, s3, s4));
            doubt.add(i, mask_bits(hn::Min(s1.gap, s2.gap) <= s.tolerance));
            store_labels<4>(plan, { s1.index, s2.index, row, column }, labels + 4 * i);
        }
        return doubt;
    }

private:
    struct state {
        paired_problem problem;
        vec lowest[2]; //!< the least own term of s3 and of s4
        vec slack;     //!< how far above their least the own terms may rise in all
        vec tolerance;
    };

    //! Pass 1. Returns the unfit lanes.
    static HWY_INLINE mask start(const search_plan& plan,
                                 const Slicer& slicer,
                                 const observation& in,
                                 size_t first,
                                 state& s,
                                 outer_choices& choices)
    {
        moments m(plan, in, first);
        paired_problem p;
        const vec tolerance = m.tolerance / p.reduce(m, 0);
        // The floor moves the own terms by far less than the tolerance.
        const vec beta = hn::Max(p.beta, all(1e-8F));
        const vec scale = all(-0.5F) / beta;
        const location s3 = slicer.locate(p.w[0] * scale);
        const location s4 = slicer.locate(p.w[1] * scale);
        vec slack = tolerance;
        for (size_t i = 0; i < 2; i++)
            slack = slicer.plus_distance(slack,
                                         slicer.shift(p.target(i, s3.point, s4.point)));
        s = { p,
              { p.plus_outer(hn::Zero(df), 0, s3.point, norm(s3.point)),
                p.plus_outer(hn::Zero(df), 1, s4.point, norm(s4.point)) },
              slack,
              tolerance };
        const mask open = beta * hn::Min(s3.gap, s4.gap) <= slack;
        choices.propose(first, s3.index, s4.index, hn::AndNot(m.unfit, open));
        return m.unfit;
    }

    //! Pass 2, for up to `capacity` points.
    template <size_t capacity>
    static HWY_INLINE ranking search(const search_plan& plan,
                                     const Slicer& slicer,
                                     const state& s)
    {
        const paired_problem& p = s.problem;
        const point_table& points = plan.points;
        const size_t size = capacity == lanes ? lanes : points.size;
        const auto excess = [&](size_t j, size_t at) HWY_ATTR {
            return p.plus_outer(load(plan.padding + at) - s.lowest[j],
                                j,
                                load_points(points, at),
                                load(points.energy + at));
        };

        // Each row's own term, and its pull on the two inner targets.
        alignas(64) float own[capacity], pull[4][capacity];
        for (size_t at = 0; at < size; at += lanes) {
            store(excess(0, at), own + at);
            for (size_t i = 0; i < 2; i++) {
                const cvec product = p.k[i][0] * load_points(points, at);
                store(product.re, pull[2 * i] + at);
                store(product.im, pull[2 * i + 1] + at);
            }
        }

        ranking rank;
        vec slack = s.slack;
        for (size_t column = 0; column < size; column += lanes) {
            const vec column_term = excess(1, column);
            vec row_slack = slack;
            if constexpr (capacity > lanes) {
                if (hn::AllFalse(df, column_term <= slack))
                    continue;
                row_slack = slack - hn::MinOfLanes(df, column_term);
            }
            const cvec s4 = load_points(points, column);
            const cvec t0 = minus_product(slicer.shift(p.u[0]), p.k[0][1], s4);
            const cvec t1 = minus_product(slicer.shift(p.u[1]), p.k[1][1], s4);
            for (size_t base = 0; base < size; base += 64) {
                uint64_t rows = 0;
                for (size_t at = base; at < HWY_MIN(size, base + 64); at += lanes)
                    rows |= mask_bits(load(own + at) <= row_slack) << (at - base);
                for (; rows != 0; rows &= rows - 1) {
                    const size_t row = base + lowest_bit(rows);
                    const vec first = slicer.plus_distance(
                        column_term, t0 - cvec{ all(pull[0][row]), all(pull[1][row]) });
                    const vec second = slicer.plus_distance(
                        all(own[row]), t1 - cvec{ all(pull[2][row]), all(pull[3][row]) });
                    rank.offer(first + second, outer_choices::name(row, column));
                }
            }
            if constexpr (capacity > 16)
                slack = hn::Min(slack, hn::MinOfLanes(df, rank.best) + s.tolerance);
        }
        return rank;
    }
};
