// SPDX-License-Identifier: GPL-3.0-or-later
/*!
 * Exact ML for paired codes, in four passes over a batch.
 *
 * 1. One codeword per lane: take the outer pair with the smallest own terms and complete
 *    it. Any other pair pays at least the smaller gap, so if the completion costs less,
 *    the codeword is settled.
 * 2. One open codeword per lane: the same with a shortlist of four points for each outer
 *    symbol. That settles most of them, and lowers the bound of the rest.
 * 3. One open codeword at a time: complete every pair whose own terms stay under the
 *    best metric so far.
 * 4. One codeword per lane: slice the inner pair.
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
        // Two short loops overlap their iterations better than one long one.
        mask unfit[max_batch / lanes];
        for (size_t i = 0; i < count; i += lanes) {
            moments m(plan, in, i);
            states[i].tolerance = m.tolerance() / states[i].problem.reduce(m, 0);
            unfit[i / lanes] = m.unfit;
            doubt.add(i, mask_bits(m.unfit));
        }
        mask open[max_batch / lanes], swaps[max_batch / lanes];
        for (size_t i = 0; i < count; i += lanes) {
            // No pass from here on reads input, so the next batch can come in meanwhile.
            prefetch(in, count + i, lanes);
            swaps[i / lanes] = states[i].choose_rows();
            open[i / lanes] = start(slicer, i, unfit[i / lanes], states[i], choices);
        }
        if (plan.points.size > shortlist::length)
            try_shortlists(plan, count, open, states, choices);
        if (plan.points.size <= few_points)
            search_few(plan, states, choices, doubt);
        else
            search_many(plan, states, choices, doubt);

        for (size_t i = 0; i < count; i += lanes) {
            const state& s = states[i];
            const ivec row = choices.rows(i), column = choices.columns(i);
            const cvec s3 = lookup_point(plan.points, row);
            const cvec s4 = lookup_point(plan.points, column);
            const location s1 = slicer.locate(s.problem.target(0, s3, s4));
            const location s2 = slicer.locate(s.problem.target(1, s3, s4));
            doubt.add(i, mask_bits(hn::Min(s1.gap, s2.gap) <= s.tolerance));
            const mask swapped = swaps[i / lanes];
            choices.narrow(plan, i, mask_bits(swapped), doubt);
            store_labels<4>(plan,
                            { s1.index,
                              s2.index,
                              select(swapped, column, row),
                              select(swapped, row, column) },
                            labels + 4 * i);
        }
        return doubt;
    }

private:
    struct state : bounded_problem {
        vec tolerance;
    };

    //! Pass 1, once the state has its problem and its tolerance. Returns the open lanes.
    static HWY_INLINE mask start(
        const Slicer& slicer, size_t first, mask unfit, state& s, outer_choices& choices)
    {
        const location row = slicer.locate(s.centre(0)),
                       column = slicer.locate(s.centre(1));
        vec slack = s.tolerance;
        for (size_t i = 0; i < 2; i++)
            slack = slicer.plus_distance(
                slack, slicer.shift(s.problem.target(i, row.point, column.point)));
        const mask open =
            hn::AndNot(unfit, s.positive_beta() * hn::Min(row.gap, column.gap) <= slack);
        s.lowest[0] = s.own(0, row.point);
        s.lowest[1] = s.own(1, column.point);
        s.slack = slack;
        choices.propose(first, row.index, column.index, open, unfit);
        return open;
    }

    //! Pass 2. `open` has pass 1's result for each vector of codewords.
    static HWY_NOINLINE void try_shortlists(const search_plan& plan,
                                            size_t codewords,
                                            const mask* open,
                                            batch_of<state>& states,
                                            outer_choices& choices)
    {
        // On a channel this near rank one, own terms say too little about the answer.
        constexpr float least_beta = 0.005F;
        const Slicer slicer(plan);
        packed_batch<state> hopeful;
        for (size_t i = 0; i < codewords; i += lanes)
            hopeful.append(
                states[i],
                i,
                hn::And(open[i / lanes], states[i].problem.beta > all(least_beta)));
        const size_t count = hopeful.close();
        for (size_t at = 0; at < count; at += lanes) {
            const state s = hopeful.vector(at);
            shortlist lists[2];
            for (size_t j = 0; j < 2; j++) {
                if constexpr (std::is_base_of_v<grid_slicer, Slicer>)
                    if (plan.rows > 1 && plan.columns > 1) {
                        lists[j].enclose(slicer, s, j);
                        continue;
                    }
                lists[j].rank(plan.points, s, j);
            }
            column_set<Slicer> columns[shortlist::length];
            for (size_t i = 0; i < shortlist::length; i++)
                columns[i].fill(slicer,
                                s.problem,
                                s.own(1, lists[1].point[i]) - s.lowest[1],
                                lists[1].point[i]);
            ranking rank;
            for (size_t row = 0; row < shortlist::length; row++) {
                const cvec point = lists[0].point[row];
                const vec own = s.own(0, point) - s.lowest[0];
                const cvec pull[] = { s.problem.k[0][0] * point,
                                      s.problem.k[1][0] * point };
                const ivec name = hn::ShiftLeft<8>(lists[0].index[row]);
                for (size_t i = 0; i < shortlist::length; i++)
                    rank.offer(columns[i].metrics(slicer, own, pull[0], pull[1]),
                               hn::Or(name, lists[1].index[i]));
            }
            const vec slack = rank.best + s.tolerance;
            const uint64_t still_open = mask_bits(
                hn::Min(rank.second, hn::Min(lists[0].beyond, lists[1].beyond)) <= slack);
            alignas(64) float slacks[lanes];
            alignas(64) int32_t names[lanes];
            store(slack, slacks);
            hn::Store(rank.name, di, names);
            for (size_t lane = 0; lane < HWY_MIN(lanes, count - at); lane++) {
                const size_t i = hopeful.codeword(at + lane);
                states.lane_of(states[i].slack, i) = slacks[lane];
                choices.improve(i, names[lane], (still_open >> lane & 1) != 0);
            }
        }
    }

    //! Pass 3 for a few points.
    static HWY_NOINLINE void search_few(const search_plan& plan,
                                        const batch_of<state>& states,
                                        outer_choices& choices,
                                        doubts& doubt)
    {
        const Slicer slicer(plan);
        const point_table& points = plan.points;
        const size_t size = few_points == lanes ? lanes : points.size;
        uint8_t open[max_batch];
        const size_t open_count = choices.list_open(open);
        // With its rows known in advance, a loop's exit is found out before the
        // arithmetic behind it has drained, and the misprediction costs little.
        uint16_t in_reach[max_batch];
        for (size_t i = 0; i < open_count && lanes == few_points; i++) {
            const state s = states.one(open[i]);
            in_reach[i] =
                static_cast<uint16_t>(mask_bits(s.excess(plan, points, 0, 0) <= s.slack));
        }
        for (size_t i = 0; i < open_count; i++) {
            const state s = states.one(open[i]);
            row_table rows;
            for (size_t at = 0; at < size; at += lanes)
                rows.fill(plan, points, s, at);
            ranking rank;
            for (size_t column = 0; column < size; column += lanes) {
                column_set<Slicer> set;
                set.fill(slicer,
                         s.problem,
                         s.excess(plan, points, 1, column),
                         load_points(points, column));
                uint64_t bits =
                    lanes == few_points
                        ? in_reach[i]
                        : rows_under(
                              rows.own, 0, size, s.slack - hn::MinOfLanes(df, set.own));
                for (; bits != 0; bits &= bits - 1) {
                    const size_t row = lowest_bit(bits);
                    rank.offer(set.metrics(slicer, rows, row),
                               outer_choices::name(row, column));
                }
            }
            outer_choices::name_columns(rank);
            if (!choices.settle(open[i], rank, s.tolerance))
                choices.report_tie(
                    open[i], find_tie(plan, states, open[i], rank.best), doubt);
        }
    }

    /*!
     * Pass 3 for many points. A wrong candidate gives a bound far above the answer, and
     * the pairs under a bound grow as its square. So the nearest pairs go first.
     */
    static HWY_NOINLINE void search_many(const search_plan& plan,
                                         const batch_of<state>& states,
                                         outer_choices& choices,
                                         doubts& doubt)
    {
        const Slicer slicer(plan);
        uint8_t open[max_batch];
        const size_t open_count = choices.list_open(open);
        // A codeword's lists are made a turn early, so that their stores have landed.
        own_terms rows[2];
        column_list columns[2];
        const auto prepare = [&](size_t i) HWY_ATTR {
            const state s = states.one(open[i]);
            rows[i % 2].fill(plan, s, 0);
            columns[i % 2].gather(plan, s, all(-huge), hn::Min(s.slack, near_columns(s)));
        };
        if (open_count > 0)
            prepare(0);
        for (size_t i = 0; i < open_count; i++) {
            if (i + 1 < open_count)
                prepare(i + 1);
            state s = states.one(open[i]);
            column_list& list = columns[i % 2];
            const vec near = near_columns(s);
            ranking rank;
            sweep(plan, slicer, s, rows[i % 2], list, rank);
            if (hn::AllTrue(df, s.slack > near)) {
                list.gather(plan, s, near, s.slack);
                sweep(plan, slicer, s, rows[i % 2], list, rank);
            }
            if (!choices.settle(open[i], rank, s.tolerance))
                choices.report_tie(
                    open[i], find_tie(plan, states, open[i], rank.best), doubt);
        }
    }

    //! The excess of the columns that go first. A grid has about pi points for each beta
    //! of excess, so 5 fills a wide vector. The floor is for a channel of rank one.
    static HWY_INLINE vec near_columns(const state& s)
    {
        return hn::Max(s.problem.beta * all(5), all(0.02F));
    }

    //! A ranking names only the best pair of each lane, so this looks again for them all.
    static HWY_NOINLINE outer_choices::tie find_tie(const search_plan& plan,
                                                    const batch_of<state>& states,
                                                    size_t codeword,
                                                    vec best)
    {
        const Slicer slicer(plan);
        const state s = states.one(codeword);
        const vec limit = hn::MinOfLanes(df, best) + s.tolerance;
        own_terms rows;
        column_list columns;
        rows.fill(plan, s, 0);
        columns.gather(plan, s, all(-huge), limit);
        outer_choices::tie found;
        for (size_t at = 0; at < columns.count; at += lanes) {
            const auto set = columns.set(slicer, s.problem, at);
            for (size_t row = 0; row < plan.points.size; row++)
                if (rows.excess[row] <= hn::GetLane(limit))
                    found.add(set.metrics(slicer,
                                          s.problem,
                                          all(rows.excess[row]),
                                          one_point(plan.points, row)),
                              limit,
                              all_index(outer_choices::name(row, 0)) +
                                  hn::Load(di, columns.names + at));
        }
        return found;
    }

    //! Ranks the listed columns with every row in reach, and lowers the slack to the best
    //! so far.
    static HWY_INLINE void sweep(const search_plan& plan,
                                 const Slicer& slicer,
                                 state& s,
                                 const own_terms& rows,
                                 const column_list& columns,
                                 ranking& rank)
    {
        const size_t size = plan.points.size;
        for (size_t at = 0; at < columns.count; at += lanes) {
            const auto set = columns.set(slicer, s.problem, at);
            const vec row_slack = s.slack - hn::MinOfLanes(df, set.own);
            const vec before = rank.best;
            for (size_t word = 0; word < size; word += 64)
                for (uint64_t bits = rows_under(rows.excess, word, size, row_slack);
                     bits != 0;
                     bits &= bits - 1) {
                    const size_t row = word + lowest_bit(bits);
                    rank.offer(set.metrics(slicer,
                                           s.problem,
                                           all(rows.excess[row]),
                                           one_point(plan.points, row)),
                               outer_choices::name(row, 0));
                }
            rank.name = select(rank.best < before,
                               rank.name + hn::Load(di, columns.names + at),
                               rank.name);
            s.slack = hn::Min(s.slack, hn::MinOfLanes(df, rank.best) + s.tolerance);
        }
    }
};
