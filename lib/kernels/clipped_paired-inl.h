// SPDX-License-Identifier: GPL-3.0-or-later
//! Adds the clipped LLRs of one vector of a paired code's codewords.
template <class Slicer>
class clipped_paired
{
public:
    //! `margin` is how far above the best metric a candidate still matters. `decided` may
    //! be null for a few points, where a looser bound costs less than a hard search.
    static HWY_NOINLINE void run(const search_plan& plan,
                                 moments& m,
                                 vec margin,
                                 const cvec* decided,
                                 llr_writer& out)
    {
        const Slicer slicer(plan);
        turn turns[2];
        for (size_t t = 0; t < 2; t++)
            turns[t].prepare(slicer, m, 2 * t);
        cvec candidate[4];
        if (decided != nullptr)
            std::copy_n(decided, 4, candidate);
        else
            turns[0].guess(slicer, candidate, candidate + 2);
        // The turns' metrics differ by a constant, so each is reckoned from the
        // candidate.
        const vec cost[] = { turns[0].cost_of(candidate, candidate + 2),
                             turns[1].cost_of(candidate + 2, candidate) };
        vec saving = hn::Max(cost[1] - turns[1].cost_of_guess(slicer), hn::Zero(df)) *
                     turns[1].alpha;
        for (size_t t = 0; t < 2; t++) {
            turn& now = turns[t];
            now.slack = hn::IfThenElse(
                m.unfit, all(-huge), cost[t] + (margin - saving) / now.alpha);
            if (plan.points.size == few_points)
                saving = (cost[t] - search_few(plan, now, now.alpha, out)) * now.alpha;
            else
                search_many(plan, now, now.alpha, out);
            out.swap_last_two(plan.bits, now.swapped);
        }
    }

private:
    //! One pair's turn as the outer one. Arguments hold symbols in the codeword's order.
    struct turn : bounded_problem {
        vec alpha;
        cvec nearest[2]; //!< the row and the column with the least own terms
        mask swapped;

        HWY_INLINE void prepare(const Slicer& slicer, moments& m, size_t outer)
        {
            alpha = problem.reduce(m, 2 - outer);
            swapped = choose_rows();
            for (size_t j = 0; j < 2; j++) {
                nearest[j] = slicer.locate(centre(j)).point;
                lowest[j] = own(j, nearest[j]);
            }
        }

        //! The completion of the nearest pair.
        HWY_INLINE void guess(const Slicer& slicer, cvec* outer, cvec* inner) const
        {
            cvec pair[] = { nearest[0], nearest[1] };
            swap_where(swapped, pair);
            for (size_t i = 0; i < 2; i++) {
                outer[i] = pair[i];
                inner[i] = slicer.locate(problem.target(i, nearest[0], nearest[1])).point;
            }
        }

        HWY_INLINE vec cost_of_guess(const Slicer& slicer) const
        {
            vec sum = hn::Zero(df);
            for (size_t i = 0; i < 2; i++)
                sum = slicer.plus_distance(
                    sum, slicer.shift(problem.target(i, nearest[0], nearest[1])));
            return sum;
        }

        HWY_INLINE vec cost_of(const cvec* outer, const cvec* inner) const
        {
            cvec pair[] = { outer[0], outer[1] };
            swap_where(swapped, pair);
            vec sum = hn::Zero(df);
            for (size_t i = 0; i < 2; i++)
                sum = sum + (own(i, pair[i]) - lowest[i]) +
                      norm(problem.target(i, pair[0], pair[1]) - inner[i]);
            return sum;
        }
    };

    //! Adds the row's symbol and then the column's. Returns the best metric.
    static HWY_NOINLINE vec search_few(const search_plan& plan,
                                       const bounded_problem& problems,
                                       vec alpha,
                                       llr_writer& out)
    {
        const Slicer slicer(plan);
        constexpr size_t vectors = few_points / lanes;
        // With its rows known in advance, a loop's exit is found out before the
        // arithmetic behind it has drained, and the misprediction costs little.
        row_table tables[lanes];
        uint64_t in_reach[lanes];
        for (size_t lane = 0; lane < lanes; lane++) {
            const bounded_problem b = spread(problems, lane);
            for (size_t at = 0; at < few_points; at += lanes)
                tables[lane].fill(plan, plan.by_label, b, at);
            in_reach[lane] = rows_under(tables[lane].own, 0, few_points, b.slack);
        }
        // The rows count only by their first two bits and by their last two, which halves
        // the vectors whose least lane must be found.
        vec by_first[4][lanes], by_last[4][lanes], columns[vectors][lanes];
        for (size_t i = 0; i < 4; i++)
            for (size_t lane = 0; lane < lanes; lane++)
                by_first[i][lane] = by_last[i][lane] = all(huge);
        for (size_t lane = 0; lane < lanes; lane++) {
            const bounded_problem b = spread(problems, lane);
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
                    column[i] = hn::Min(column[i], metrics);
                    least = i == 0 ? metrics : hn::Min(least, metrics);
                }
                by_first[row / 4][lane] = hn::Min(by_first[row / 4][lane], least);
                by_last[row % 4][lane] = hn::Min(by_last[row % 4][lane], least);
            }
            for (size_t i = 0; i < vectors; i++)
                columns[i][lane] = column[i];
        }
        vec metrics[few_points];
        for (const auto* half : { by_first, by_last }) {
            for (size_t i = 0; i < 4; i++)
                metrics[i] = least_of_each(half[i]);
            out.add(metrics, 2, alpha);
        }
        for (size_t i = 0; i < vectors; i++)
            transpose(columns[i], metrics + i * lanes);
        out.add(metrics, 4, alpha);
        return metrics[0];
    }

    //! Adds the same for many points.
    static HWY_NOINLINE void search_many(const search_plan& plan,
                                         const bounded_problem& problems,
                                         vec alpha,
                                         llr_writer& out)
    {
        const Slicer slicer(plan);
        const size_t size = plan.points.size;
        pair_profiles profiles(size);
        // A codeword's lists are made a turn early, so that their stores have landed.
        own_terms rows[2];
        column_list columns[2];
        const auto prepare = [&](size_t lane) HWY_ATTR {
            const bounded_problem b = spread(problems, lane);
            rows[lane % 2].fill(plan, b, 0);
            columns[lane % 2].gather(plan, b, all(-huge), b.slack, plan.label);
        };
        prepare(0);
        for (size_t lane = 0; lane < lanes; lane++) {
            if (lane + 1 < lanes)
                prepare(lane + 1);
            const bounded_problem b = spread(problems, lane);
            const own_terms& own = rows[lane % 2];
            const column_list& list = columns[lane % 2];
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
                        least = hn::Min(least, metrics);
                        profiles.offer_row(queued++, metrics, plan.label[row], lane);
                    }
                profiles.end_rows(queued);
                profiles.set_columns(least, list.names + at, lane);
            }
        }
        profiles.finish();
        out.add(profiles.rows(), plan.bits, alpha);
        out.add(profiles.columns(), plan.bits, alpha);
    }
};
