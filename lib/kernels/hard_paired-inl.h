// SPDX-License-Identifier: GPL-3.0-or-later
/*!
 * Exact ML for paired codes, in three passes over a batch.
 *
 * 1. One codeword per lane: take the outer pair with the smallest own terms and complete
 *    it. Any other pair pays at least the smaller gap, so if the completion costs less,
 *    the codeword is settled.
 * 2. One open codeword at a time, one outer symbol by rows and the other across the
 * lanes: complete every pair whose own terms stay under the first candidate's metric.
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
        // Two short loops overlap their iterations better than one long one.
        mask unfit[max_batch / lanes];
        for (size_t i = 0; i < count; i += lanes) {
            moments m(plan, in, i);
            states[i].tolerance = m.tolerance() / states[i].problem.reduce(m, 0);
            unfit[i / lanes] = m.unfit;
            doubt.add(i, mask_bits(m.unfit));
        }
        for (size_t i = 0; i < count; i += lanes)
            start(slicer, i, unfit[i / lanes], states[i], choices);

        uint8_t open[max_batch];
        const size_t open_count = choices.list_open(open);
        size_t fetched = count;
        // With its rows known in advance, a loop's exit is found out before the
        // arithmetic behind it has drained, and the misprediction costs little.
        uint16_t in_reach[max_batch];
        for (size_t i = 0; i < open_count && lanes == few; i++) {
            const state s = states.one(open[i]);
            in_reach[i] =
                static_cast<uint16_t>(mask_bits(excess(plan, s, 0, 0) <= s.slack));
        }
        for (size_t i = 0; i < open_count; i++) {
            const state s = states.one(open[i]);
            // This pass reads no input, so the next batch can come in meanwhile. A
            // prefetch past the end of the input is harmless.
            for (const size_t end = HWY_MIN(fetched + 4, 2 * count); fetched < end;
                 fetched++) {
                hwy::Prefetch(in.h + 2 * fetched * in.n_rx);
                for (size_t rx = 0; rx < in.n_rx && fetched % 2 == 0; rx++)
                    hwy::Prefetch(in.y[rx] + fetched * in.y_stride);
            }
            const ranking rank =
                plan.points.size <= few  ? search_few(plan, slicer, s, in_reach + i)
                : plan.points.size == 64 ? search_many<64>(plan, slicer, s)
                                         : search_many<max_points>(plan, slicer, s);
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
            const mask swapped = hn::MaskFromVec(s.swapped);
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
    static constexpr size_t few = 16;

    struct state {
        paired_problem problem;
        vec lowest[2]; //!< the least own term of s3 and of s4
        vec slack;     //!< how far above their least the own terms may rise in all
        vec tolerance;
        vec swapped; //!< all ones where s3 and s4 have changed places
    };

    //! Pass 1, once the state has its problem and its tolerance.
    static HWY_INLINE void start(
        const Slicer& slicer, size_t first, mask unfit, state& s, outer_choices& choices)
    {
        paired_problem p = s.problem;
        const vec tolerance = s.tolerance;
        // A target far outside the constellation has few points in reach, so it makes the
        // rows.
        const mask swapped = norm(p.w[0]) < norm(p.w[1]);
        swap_where(swapped, p.w);
        for (auto& row : p.k)
            swap_where(swapped, row);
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
              tolerance,
              hn::VecFromMask(df, swapped) };
        const mask open = beta * hn::Min(s3.gap, s4.gap) <= slack;
        choices.propose(first, s3.index, s4.index, open, unfit);
    }

    //! How far outer symbol j's own term is above its least, for a vector of points.
    static HWY_INLINE vec excess(const search_plan& plan,
                                 const state& s,
                                 size_t j,
                                 size_t at)
    {
        return s.problem.plus_outer(load(plan.padding + at) - s.lowest[j],
                                    j,
                                    load_points(plan.points, at),
                                    load(plan.points.energy + at));
    }

    //! Each choice of s3: its own term, and its pull on the two inner targets.
    template <size_t capacity>
    struct row_table {
        alignas(64) float own[capacity], pull[4][capacity];

        HWY_INLINE void fill(const search_plan& plan, const state& s, size_t at)
        {
            store(excess(plan, s, 0, at), own + at);
            for (size_t i = 0; i < 2; i++) {
                const cvec product = s.problem.k[i][0] * load_points(plan.points, at);
                store(product.re, pull[2 * i] + at);
                store(product.im, pull[2 * i + 1] + at);
            }
        }
    };

    //! A vector of choices of s4: their own terms, and the inner targets that they leave.
    struct column_set {
        vec own;
        cvec target[2];

        HWY_INLINE void fill(const Slicer& slicer, const state& s, vec own_terms, cvec s4)
        {
            own = own_terms;
            for (size_t i = 0; i < 2; i++)
                target[i] =
                    minus_product(slicer.shift(s.problem.u[i]), s.problem.k[i][1], s4);
        }

        //! Ranks its pairs with the rows that `bits` marks, counting from `first_row`.
        template <class Rows>
        HWY_INLINE void offer(const Slicer& slicer,
                              const Rows& rows,
                              uint64_t bits,
                              size_t first_row,
                              size_t first_column,
                              ranking& rank) const
        {
            for (; bits != 0; bits &= bits - 1) {
                const size_t row = first_row + lowest_bit(bits);
                rank.offer(metrics(slicer, rows, row),
                           outer_choices::name(row, first_column));
            }
        }

        template <class Rows>
        HWY_INLINE vec metrics(const Slicer& slicer, const Rows& rows, size_t row) const
        {
            const auto& pull = rows.pull;
            return slicer.plus_distance(
                       own,
                       slicer.minus(target[0],
                                    { all(pull[0][row]), all(pull[1][row]) })) +
                   slicer.plus_distance(
                       all(rows.own[row]),
                       slicer.minus(target[1], { all(pull[2][row]), all(pull[3][row]) }));
        }
    };

    //! Ranks every pair whose own terms are within `slack` of their least.
    template <size_t capacity>
    static HWY_INLINE ranking rank_pairs(const search_plan& plan,
                                         const Slicer& slicer,
                                         const state& s,
                                         const row_table<capacity>& rows,
                                         size_t size,
                                         vec slack)
    {
        ranking rank;
        for (size_t column = 0; column < size; column += lanes) {
            const vec own = excess(plan, s, 1, column);
            if (hn::AllFalse(df, own <= slack))
                continue;
            const vec row_slack = slack - hn::MinOfLanes(df, own);
            column_set set;
            set.fill(slicer, s, own, load_points(plan.points, column));
            for (size_t word = 0; word < size; word += 64) {
                uint64_t bits = 0;
                for (size_t at = word; at < HWY_MIN(size, word + 64); at += lanes)
                    bits |= mask_bits(load(rows.own + at) <= row_slack) << (at - word);
                set.offer(slicer, rows, bits, word, column, rank);
            }
            if constexpr (capacity > 64)
                slack = hn::Min(slack, hn::MinOfLanes(df, rank.best) + s.tolerance);
        }
        return rank;
    }

    //! Pass 2 for a few points.
    static HWY_INLINE ranking search_few(const search_plan& plan,
                                         const Slicer& slicer,
                                         const state& s,
                                         const uint16_t* in_reach)
    {
        const size_t size = few == lanes ? lanes : plan.points.size;
        row_table<few> rows;
        for (size_t at = 0; at < size; at += lanes)
            rows.fill(plan, s, at);
        if constexpr (lanes < few)
            return rank_pairs(plan, slicer, s, rows, size, s.slack);
        column_set set;
        set.fill(slicer, s, excess(plan, s, 1, 0), load_points(plan.points, 0));
        ranking rank;
        set.offer(slicer, rows, *in_reach, 0, 0, rank);
        return rank;
    }

    /*!
     * Pass 2 for many points. A wrong first candidate gives a bound far above the answer,
     * and the pairs under a bound grow as its square. So smaller ones are tried first.
     */
    template <size_t capacity>
    static HWY_INLINE ranking search_many(const search_plan& plan,
                                          const Slicer& slicer,
                                          const state& s)
    {
        // A constant size lets the short loops unroll.
        const size_t size = capacity == 64 ? 64 : plan.points.size;
        row_table<capacity> rows;
        for (size_t at = 0; at < size; at += lanes)
            rows.fill(plan, s, at);
        vec bound = s.slack,
            trial = hn::Min(bound, hn::Max(s.problem.beta * all(2), all(0.04F)));
        while (true) {
            const ranking rank = rank_pairs(plan, slicer, s, rows, size, trial);
            bound = hn::Min(bound, hn::MinOfLanes(df, rank.best) + s.tolerance);
            // Once half the rows were in reach, another small step would only repeat
            // them.
            const mask wide = s.problem.beta * all(plan.peak) < trial;
            if (!hn::AllTrue(df, bound > trial))
                return rank;
            trial = hn::IfThenElse(wide, bound, hn::Min(bound, trial * all(4)));
        }
    }
};
