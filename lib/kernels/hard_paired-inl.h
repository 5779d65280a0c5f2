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
        mask unsettled[max_batch / lanes], swaps[max_batch / lanes];
        for (size_t i = 0; i < count; i += lanes) {
            swaps[i / lanes] = states[i].choose_rows();
            unsettled[i / lanes] = start(slicer, i, unfit[i / lanes], states[i], choices);
        }
        open_list open;
        try_shortlists(plan, in, count, unsettled, states, choices, open);
        if (plan.points.size <= few_points)
            search_few(plan, states, open, choices, doubt);
        else
            search_many(plan, states, open, choices, doubt);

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
        choices.propose(first, row.index, column.index, unfit);
        return open;
    }

    //! Pass 2. `unsettled` has pass 1's result for each vector of codewords.
    static HWY_NOINLINE void try_shortlists(const search_plan& plan,
                                            const observation& in,
                                            size_t codewords,
                                            const mask* unsettled,
                                            batch_of<state>& states,
                                            outer_choices& choices,
                                            open_list& open)
    {
        // On a channel this near rank one, own terms say too little about the answer.
        const vec least_beta = all(plan.points.size >= shortlist::length ? 0.002F : huge);
        const Slicer slicer(plan);
        packed_batch<state> hopeful;
        for (size_t i = 0; i < codewords; i += lanes) {
            if (hn::AllFalse(df, unsettled[i / lanes]))
                continue;
            // The passes from here on read no input, so the next batch can come in
            // meanwhile.
            prefetch(in, codewords + i, lanes);
            const mask strong = states[i].problem.beta > least_beta;
            hopeful.append(
                states[i], indices_from(i), hn::And(strong, unsettled[i / lanes]));
            open.append(states[i].slack,
                        indices_from(i),
                        hn::AndNot(strong, unsettled[i / lanes]));
        }
        const size_t count = hopeful.close();
        alignas(64) int32_t names[max_batch];
        for (size_t at = 0; at < count; at += lanes) {
            const state s = hopeful.vector(at);
            const shortlisted_pairs pairs(plan, slicer, s);
            ranking rank;
            pairs.complete(
                slicer, s, [&](vec metric, size_t row, size_t column) HWY_ATTR {
                    rank.offer(metric,
                               hn::Or(hn::ShiftLeft<8>(pairs.rows.index[row]),
                                      pairs.columns.index[column]));
                });
            const vec slack = rank.best + s.tolerance;
            const vec rival = hn::Min(rank.second, pairs.beyond());
            const size_t filled = HWY_MIN(lanes, count - at);
            open.append(slack,
                        hopeful.codewords(at),
                        hn::And(rival <= slack, hn::FirstN(df, filled)));
            hn::Store(rank.name, di, names + at);
        }
        for (size_t at = 0; at < count; at++)
            choices.improve(hopeful.codeword(at), names[at]);
    }

    //! Pass 3 for a few points. Its three loops have no long chain from one codeword to
    //! the next, and a loop over rows knows its exit early, so a misprediction costs
    //! little.
    static HWY_NOINLINE void search_few(const search_plan& plan,
                                        const batch_of<state>& states,
                                        const open_list& open,
                                        outer_choices& choices,
                                        doubts& doubt)
    {
        if (open.size() == 0)
            return;
        constexpr size_t group = granule;
        const Slicer slicer(plan);
        const point_table& points = plan.points;
        const size_t size = few_points == lanes ? lanes : points.size;
        row_table rows[group];
        uint64_t in_reach[group];
        ranking ranks[group];
        for (size_t first = 0; first < open.size(); first += group) {
            const size_t count = HWY_MIN(group, open.size() - first);
            for (size_t n = 0; n < count; n++) {
                const state s = states.one(open.codeword(first + n));
                for (size_t at = 0; at < size; at += lanes)
                    rows[n].fill(plan, points, s, at);
                in_reach[n] = rows_under(rows[n].own, 0, size, open.one(first + n));
            }
            for (size_t n = 0; n < count; n++) {
                const state s = states.one(open.codeword(first + n));
                ranking rank;
                for (size_t column = 0; column < size; column += lanes) {
                    column_set<Slicer> set;
                    set.fill(slicer,
                             s.problem,
                             s.excess(plan, points, 1, column),
                             load_points(points, column));
                    uint64_t bits = in_reach[n];
                    if (lanes < few_points)
                        bits =
                            rows_under(rows[n].own,
                                       0,
                                       size,
                                       open.one(first + n) - hn::MinOfLanes(df, set.own));
                    for (; bits != 0; bits &= bits - 1) {
                        const size_t row = lowest_bit(bits);
                        rank.offer(set.metrics(slicer, rows[n], row),
                                   outer_choices::name(row, column));
                    }
                }
                outer_choices::name_columns(rank);
                ranks[n] = rank;
            }
            for (size_t n = 0; n < count; n++) {
                const size_t i = open.codeword(first + n);
                const vec limit =
                    hn::MinOfLanes(df, ranks[n].best) + states.one(i).tolerance;
                if (!choices.settle(i, ranks[n], limit))
                    choices.report_tie(i, find_tie(plan, states, i, limit), doubt);
            }
        }
    }

    /*!
     * Pass 3 for many points. A wrong candidate gives a bound far above the answer, and
     * the pairs under a bound grow as its square. So the nearest pairs go first.
     */
    static HWY_NOINLINE void search_many(const search_plan& plan,
                                         const batch_of<state>& states,
                                         const open_list& open,
                                         outer_choices& choices,
                                         doubts& doubt)
    {
        const Slicer slicer(plan);
        // A codeword's lists are made a turn early, so that their stores have landed.
        own_terms rows[2];
        column_list columns[2];
        const auto prepare = [&](size_t at) HWY_ATTR {
            const state s = states.one(open.codeword(at));
            rows[at % 2].fill(plan, s, 0);
            columns[at % 2].gather(
                plan, s, all(-huge), hn::Min(open.one(at), near_columns(s)));
        };
        if (open.size() > 0)
            prepare(0);
        for (size_t at = 0; at < open.size(); at++) {
            if (at + 1 < open.size())
                prepare(at + 1);
            const size_t i = open.codeword(at);
            state s = states.one(i);
            s.slack = open.one(at);
            column_list& list = columns[at % 2];
            const vec near = near_columns(s);
            ranking rank;
            sweep(plan, slicer, s, rows[at % 2], list, rank);
            if (hn::AllTrue(df, s.slack > near)) {
                list.gather(plan, s, near, s.slack);
                sweep(plan, slicer, s, rows[at % 2], list, rank);
            }
            if (!choices.settle(i, rank, s.slack))
                choices.report_tie(i, find_tie(plan, states, i, s.slack), doubt);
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
                                                    vec limit)
    {
        const Slicer slicer(plan);
        const state s = states.one(codeword);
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
