// SPDX-License-Identifier: GPL-3.0-or-later
// A few good choices of one outer symbol, one codeword per lane.

struct shortlist {
    static constexpr size_t length = 4;
    ivec index[length];
    cvec point[length];
    vec beyond; //!< no other point has a smaller excess

    template <class Slicer>
    HWY_INLINE void choose(const search_plan& plan,
                           const Slicer& slicer,
                           const bounded_problem& b,
                           size_t j)
    {
        if constexpr (std::is_base_of_v<grid_slicer, Slicer>)
            if (plan.rows > 1 && plan.columns > 1)
                return enclose(slicer, b, j);
        rank(plan.points, b, j);
    }

private:
    //! The points with the least own terms, of a table whose size is a multiple of 4.
    HWY_INLINE void rank(const point_table& points, const bounded_problem& b, size_t j)
    {
        // A key is an excess with the point's index in its last bits. Floats that are not
        // negative are ordered as their bits are, and the order of the others, which are
        // within rounding of zero, does not matter.
        const ivec index_bits = all_index(max_points - 1);
        const vec offset = hn::Neg(b.lowest[j]);
        const auto sorted_keys = [&](size_t first, ivec(&keys)[length]) HWY_ATTR {
            for (size_t i = 0; i < length; i++) {
                const vec excess = b.problem.plus_outer(offset,
                                                        j,
                                                        one_point(points, first + i),
                                                        all(points.energy[first + i]));
                keys[i] = hn::Or(hn::AndNot(index_bits, hn::BitCast(di, excess)),
                                 all_index(first + i));
            }
            order(keys[0], keys[1]);
            order(keys[3], keys[2]);
            sort_bitonic(keys);
        };
        ivec best[length], fifth = hn::BitCast(di, all(huge));
        sorted_keys(0, best);
        for (size_t first = length; first < points.size; first += length) {
            ivec next[length];
            sorted_keys(first, next);
            for (size_t i = 0; i < length; i++) {
                order(best[i], next[length - 1 - i]);
                fifth = hn::Min(fifth, next[length - 1 - i]);
            }
            sort_bitonic(best);
        }
        beyond = hn::BitCast(df, hn::AndNot(index_bits, fifth));
        for (size_t i = 0; i < length; i++) {
            index[i] = hn::And(best[i], index_bits);
            point[i] = lookup_point(points, index[i]);
        }
    }

    //! The corners of the square of a grid that lies nearest the centre.
    HWY_INLINE void enclose(const grid_slicer& grid, const bounded_problem& b, size_t j)
    {
        const cvec t = b.centre(j) - grid.corner;
        const vec one = all(1), half = all(0.5F);
        const cvec low{ grid_slicer::nearest_level(t.re - half, grid.last.re - one),
                        grid_slicer::nearest_level(t.im - half, grid.last.im - one) };
        beyond = b.positive_beta() * hn::Min(gap_to_third(t.re, low.re, grid.last.re),
                                             gap_to_third(t.im, low.im, grid.last.im));
        const ivec first =
            hn::ConvertTo(di, hn::MulAdd(low.im, grid.last.re + one, low.re));
        const ivec row = hn::ConvertTo(di, grid.last.re + one);
        for (size_t i = 0; i < length; i++) {
            const cvec level{ i % 2 == 0 ? low.re : low.re + one,
                              i / 2 == 0 ? low.im : low.im + one };
            index[i] = (i / 2 == 0 ? first : first + row) + all_index(i % 2);
            point[i] = { level.re + grid.corner.re, level.im + grid.corner.im };
        }
    }

    static HWY_INLINE void order(ivec& low, ivec& high)
    {
        const ivec least = hn::Min(low, high);
        high = hn::Max(low, high);
        low = least;
    }

    //! Sorts keys that rise and then fall.
    static HWY_INLINE void sort_bitonic(ivec (&keys)[length])
    {
        order(keys[0], keys[2]);
        order(keys[1], keys[3]);
        order(keys[0], keys[1]);
        order(keys[2], keys[3]);
    }

    //! The squared distance from t to any level but `low` and `low` + 1, less that to the
    //! nearer of those.
    static HWY_INLINE vec gap_to_third(vec t, vec low, vec last)
    {
        const vec x = t - low;
        const auto score = [&](float level) HWY_ATTR {
            return hn::MulAdd(all(-2 * level), x, all(level * level));
        };
        const vec below = hn::IfThenElse(low > hn::Zero(df), score(-1), all(huge));
        const vec above = hn::IfThenElse(low + all(1) < last, score(2), all(huge));
        return hn::Min(below, above) - hn::Min(hn::Zero(df), score(1));
    }
};

//! The pairs of a shortlist of rows and one of columns.
struct shortlisted_pairs {
    shortlist rows, columns;

    template <class Slicer>
    HWY_INLINE shortlisted_pairs(const search_plan& plan,
                                 const Slicer& slicer,
                                 const bounded_problem& b)
    {
        rows.choose(plan, slicer, b, 0);
        columns.choose(plan, slicer, b, 1);
    }

    //! No other pair has a smaller metric.
    HWY_INLINE vec beyond() const { return hn::Min(rows.beyond, columns.beyond); }

    //! Calls visit(metric, row, column) for each, by their places in the lists.
    template <class Slicer, class Visit>
    HWY_INLINE void
    complete(const Slicer& slicer, const bounded_problem& b, Visit visit) const
    {
        column_set<Slicer> sets[shortlist::length];
        for (size_t j = 0; j < shortlist::length; j++)
            sets[j].fill(
                slicer, b.problem, b.excess(1, columns.point[j]), columns.point[j]);
        HWY_UNROLL(4)
        for (size_t i = 0; i < shortlist::length; i++) {
            const vec own = b.excess(0, rows.point[i]);
            const cvec pull[] = { b.problem.k[0][0] * rows.point[i],
                                  b.problem.k[1][0] * rows.point[i] };
            for (size_t j = 0; j < shortlist::length; j++)
                visit(sets[j].metrics(slicer, own, pull[0], pull[1]), i, j);
        }
    }
};
