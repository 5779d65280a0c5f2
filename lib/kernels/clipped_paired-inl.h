// SPDX-License-Identifier: GPL-3.0-or-later
//! Adds the clipped LLRs of one vector of a paired code's codewords.
template <class Slicer>
class clipped_paired
{
    using turn = clipped_turn<Slicer>;

public:
    //! `margin` is how far above the best metric a candidate still matters. Returns the
    //! lanes that it leaves out: on a channel of rank one, a bound rules out no pair.
    static HWY_NOINLINE mask run(const search_plan& plan,
                                 moments& m,
                                 vec margin,
                                 lazy_decisions& decisions,
                                 size_t first,
                                 llr_writer& out)
    {
        const Slicer slicer(plan);
        turn turns[2];
        for (size_t t = 0; t < 2; t++)
            turns[t].prepare(slicer, m, 2 * t);
        // A shortlist reaches one step of the grid or more, which costs beta. With a few
        // points it pays only if it may settle most lanes. No LLR depends on this choice,
        // since search_few() finds each metric by the very same steps.
        const bool shortlists =
            plan.points.size > few_points ||
            2 * hn::CountTrue(df, turns[0].problem.beta * turns[0].alpha > margin) >
                lanes;
        // There beta is only rounding.
        const mask rank_one = turns[0].problem.beta < all(1e-6F);
        margin = hn::IfThenElse(hn::Or(m.unfit, rank_one), all(-1e15F), margin);
        for (turn& now : turns)
            shortlists ? now.try_shortlists(plan, slicer, margin)
                       : now.try_nearest(slicer, margin);
        vec bound = hn::Min(turns[0].whole(turns[0].best), turns[1].whole(turns[1].best));
        // For a few points, a looser bound costs less than a hard search.
        if (plan.points.size > few_points &&
            !hn::AllFalse(df, hn::Or(turns[0].open, turns[1].open)))
            bound =
                hn::Min(bound, turns[0].whole(turns[0].cost_of(decisions.points(first))));
        for (turn& now : turns) {
            now.slack = (bound + margin) / now.alpha - now.offset;
            const uint64_t open = mask_bits(hn::And(now.open, now.beyond <= now.slack));
            if (open == 0)
                for (size_t bit = 0; bit < 2 * plan.bits; bit++)
                    out.add_bit(now.bits[bit].zero, now.bits[bit].one, now.alpha);
            else if (plan.points.size == few_points)
                bound = hn::Min(bound, now.whole(search_few(plan, now, open, out)));
            else
                search_many(plan, now, open, out);
            out.swap_last_two(plan.bits, now.swapped);
        }
        return rank_one;
    }

private:
    //! Searches the `open` lanes, and adds the row's symbol and then the column's.
    //! Returns the best metric that it finds.
    static HWY_NOINLINE vec search_few(const search_plan& plan,
                                       const turn& now,
                                       uint64_t open,
                                       llr_writer& out)
    {
        const Slicer slicer(plan);
        const bounded_problem& problems = now;
        constexpr size_t vectors = few_points / lanes;
        // With its rows known in advance, a loop's exit is found out before the
        // arithmetic behind it has drained, and the misprediction costs little.
        row_table tables[lanes];
        uint64_t in_reach[lanes];
        alignas(64) int32_t finished[lanes];
        hn::Store(now.finished_rows(), di, finished);
        for (uint64_t left = open; left != 0; left &= left - 1) {
            const size_t lane = lowest_bit(left);
            const bounded_problem b = spread(problems, lane);
            for (size_t at = 0; at < few_points; at += lanes)
                tables[lane].fill(plan, plan.by_label, b, at);
            in_reach[lane] = rows_under(tables[lane].own, 0, few_points, b.slack) &
                             ~uint64_t(finished[lane]);
        }
        // The rows count only by their first two bits and by their last two, which halves
        // the vectors whose least lane must be found.
        vec by_first[4][lanes], by_last[4][lanes], columns[vectors][lanes];
        for (uint64_t left = open; left != 0; left &= left - 1) {
            const size_t lane = lowest_bit(left);
            const bounded_problem b = spread(problems, lane);
            for (size_t i = 0; i < 4; i++)
                by_first[i][lane] = by_last[i][lane] = all(huge);
            column_set<Slicer> sets[vectors];
            vec column[vectors];
            for (size_t i = 0; i < vectors; i++) {
                sets[i].fill(slicer,
                             b.problem,
                             b.excess(plan, plan.by_label, 1, i * lanes),
                             load_points(plan.by_label, i * lanes));
                column[i] = all(huge);
            }
            for (uint64_t bits = in_reach[lane]; bits != 0; bits &= bits - 1) {
                const size_t row = lowest_bit(bits);
                vec least = all(huge);
                for (size_t i = 0; i < vectors; i++) {
                    const vec metrics = sets[i].metrics(slicer, tables[lane], row);
                    column[i] = lower(column[i], metrics);
                    least = i == 0 ? metrics : lower(least, metrics);
                }
                by_first[row / 4][lane] = lower(by_first[row / 4][lane], least);
                by_last[row % 4][lane] = lower(by_last[row % 4][lane], least);
            }
            for (size_t i = 0; i < vectors; i++)
                columns[i][lane] = column[i];
        }
        vec metrics[few_points];
        for (uint64_t left = ~open & ((1 << lanes) - 1); left != 0; left &= left - 1) {
            const size_t lane = lowest_bit(left);
            for (size_t i = 0; i < 4; i++)
                by_first[i][lane] = by_last[i][lane] = all(huge);
            for (auto& some : columns)
                some[lane] = all(huge);
        }
        for (const auto* half : { by_first, by_last }) {
            for (size_t i = 0; i < 4; i++)
                metrics[i] = least_of_each(half[i]);
            out.add(metrics, 2, now.alpha, now.bits + (half == by_first ? 0 : 2));
        }
        for (size_t i = 0; i < vectors; i++)
            transpose(columns[i], metrics + i * lanes);
        out.add(metrics, 4, now.alpha, now.bits + 4);
        return metrics[0];
    }

    //! Adds the same for many points.
    static HWY_NOINLINE void
    search_many(const search_plan& plan, const turn& now, uint64_t open, llr_writer& out)
    {
        const Slicer slicer(plan);
        const bounded_problem& problems = now;
        const size_t size = plan.points.size;
        pair_profiles profiles(size);
        // A codeword's lists are made a turn early, so that their stores have landed.
        own_terms rows[2];
        column_list columns[2];
        const auto prepare = [&](size_t lane, size_t place) HWY_ATTR {
            const bounded_problem b = spread(problems, lane);
            rows[place].fill(plan, b, 0);
            columns[place].gather(plan, b, all(-huge), b.slack, plan.label);
        };
        prepare(lowest_bit(open), 0);
        for (size_t place = 0; open != 0; place = 1 - place) {
            const size_t lane = lowest_bit(open);
            open &= open - 1;
            if (open != 0)
                prepare(lowest_bit(open), 1 - place);
            const bounded_problem b = spread(problems, lane);
            const own_terms& own = rows[place];
            const column_list& list = columns[place];
            for (size_t at = 0; at < list.count; at += lanes) {
                const auto set = list.set(slicer, b.problem, at);
                const vec row_slack = b.slack - hn::MinOfLanes(df, set.own);
                vec least = all(huge);
                size_t queued = profiles.begin_rows(size);
                for (size_t word = 0; word < size; word += 64)
                    for (uint64_t bits = rows_under(own.excess, word, size, row_slack);
                         bits != 0;
                         bits &= bits - 1) {
                        const size_t row = word + lowest_bit(bits);
                        const vec metrics = set.metrics(slicer,
                                                        b.problem,
                                                        all(own.excess[row]),
                                                        one_point(plan.points, row));
                        least = lower(least, metrics);
                        profiles.offer_row(queued++, metrics, plan.label[row], lane);
                    }
                profiles.end_rows(queued);
                profiles.set_columns(least, list.names + at, lane);
            }
        }
        profiles.finish();
        out.add(profiles.rows(), plan.bits, now.alpha, now.bits);
        out.add(profiles.columns(), plan.bits, now.alpha, now.bits + plan.bits);
    }
};
