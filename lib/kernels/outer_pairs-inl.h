// SPDX-License-Identifier: GPL-3.0-or-later
// The outer pairs of a paired code that a bound leaves in reach. One outer symbol goes by
// rows, and the other by columns, which lie across the lanes.

//! Up to this many points, every column is tried. With more, those in reach are packed.
constexpr size_t few_points = 16;

//! A paired problem with a bound. A metric counts from the sum of `lowest`.
struct bounded_problem {
    paired_problem problem;
    vec lowest[2]; //!< the least own term of the row's symbol and of the column's
    vec slack;     //!< no pair matters whose own terms rise further than this in all

    //! A target far outside the constellation has few points in reach, so it makes the
    //! rows. Returns the lanes where the two outer symbols changed places for that.
    HWY_INLINE mask choose_rows()
    {
        const mask swapped = norm(problem.w[0]) < norm(problem.w[1]);
        swap_where(swapped, problem.w);
        for (auto& row : problem.k)
            swap_where(swapped, row);
        return swapped;
    }

    //! Beta for use as a divisor. The floor moves own terms by far less than a tolerance.
    HWY_INLINE vec positive_beta() const { return hn::Max(problem.beta, all(1e-8F)); }

    //! Where outer symbol j's own term would be least, were it free.
    HWY_INLINE cvec centre(size_t j) const
    {
        return problem.w[j] * (all(-0.5F) / positive_beta());
    }

    HWY_INLINE vec own(size_t j, cvec s) const
    {
        return problem.plus_outer(hn::Zero(df), j, s, norm(s));
    }

    //! How far outer symbol j's own term is above its least.
    HWY_INLINE vec excess(size_t j, cvec s) const
    {
        return problem.plus_outer(hn::Zero(df) - lowest[j], j, s, norm(s));
    }

    //! The same for a vector of a table's points.
    HWY_INLINE vec excess(const search_plan& plan,
                          const point_table& points,
                          size_t j,
                          size_t at) const
    {
        const cvec s = load_points(points, at);
        // With a few points it must round as the other does, which a table might not.
        const vec energy = points.size > few_points ? load(points.energy + at) : norm(s);
        return problem.plus_outer(load(plan.padding + at) - lowest[j], j, s, energy);
    }
};

//! Each of a few rows: its own term, and its pull on the two inner targets.
struct row_table {
    alignas(64) float own[few_points], pull_re[2][few_points], pull_im[2][few_points];

    HWY_INLINE void fill(const search_plan& plan,
                         const point_table& points,
                         const bounded_problem& b,
                         size_t at)
    {
        store(b.excess(plan, points, 0, at), own + at);
        for (size_t i = 0; i < 2; i++) {
            const cvec product = b.problem.k[i][0] * load_points(points, at);
            store(product.re, pull_re[i] + at);
            store(product.im, pull_im[i] + at);
        }
    }

    HWY_INLINE cvec pull(size_t i, size_t row) const
    {
        return { all(pull_re[i][row]), all(pull_im[i][row]) };
    }
};

//! A vector of columns: their own terms, and the inner targets that they leave.
template <class Slicer>
struct column_set {
    vec own;
    cvec target[2];

    HWY_INLINE void
    fill(const Slicer& slicer, const paired_problem& p, vec own_terms, cvec points)
    {
        own = own_terms;
        for (size_t i = 0; i < 2; i++)
            target[i] = minus_product(slicer.shift(p.u[i]), p.k[i][1], points);
    }

    //! The metrics of their pairs with one row.
    HWY_INLINE vec metrics(const Slicer& slicer,
                           vec row_term,
                           cvec pull0,
                           cvec pull1) const
    {
        return slicer.plus_distance(own, slicer.minus(target[0], pull0)) +
               slicer.plus_distance(row_term, slicer.minus(target[1], pull1));
    }

    HWY_INLINE vec metrics(const Slicer& slicer, const row_table& rows, size_t row) const
    {
        return metrics(slicer, all(rows.own[row]), rows.pull(0, row), rows.pull(1, row));
    }

    HWY_INLINE vec metrics(const Slicer& slicer,
                           const paired_problem& p,
                           vec row_term,
                           cvec row) const
    {
        return slicer.plus_distance(own, minus_product(target[0], p.k[0][0], row)) +
               slicer.plus_distance(row_term, minus_product(target[1], p.k[1][0], row));
    }
};

//! The excess of each of the plan's points as one outer symbol, for one codeword.
struct own_terms {
    alignas(64) float excess[max_points];

    HWY_INLINE void fill(const search_plan& plan, const bounded_problem& b, size_t j)
    {
        for (size_t at = 0, size = plan.points.size; at < size; at += lanes)
            store(b.excess(plan, plan.points, j, at), excess + at);
    }
};

//! Some of one codeword's columns, packed, and padded to a whole vector.
struct column_list {
    static constexpr size_t capacity = max_points + granule;
    static constexpr size_t unnamed = max_points; //!< the name of the padding
    alignas(64) float own[capacity], re[capacity], im[capacity];
    alignas(64) int32_t names[capacity];
    size_t count;

    //! Takes those with an excess above `from` and at most `to`. A name is the point's
    //! index, or what `table` has there if there is one.
    HWY_INLINE void gather(const search_plan& plan,
                           const bounded_problem& b,
                           vec from,
                           vec to,
                           const int32_t* table = nullptr)
    {
        const point_table& points = plan.points;
        size_t n = 0;
        for (size_t at = 0, size = points.size; at < size; at += lanes) {
            const vec excess = b.excess(plan, points, 1, at);
            const lane_packer packer(hn::And(excess > from, excess <= to));
            packer.store(excess, own + n);
            packer.store(load(points.re + at), re + n);
            packer.store(load(points.im + at), im + n);
            packer.store(table != nullptr ? hn::Load(di, table + at) : indices_from(at),
                         names + n);
            n += packer.count();
        }
        hn::StoreU(all(huge), df, own + n);
        hn::StoreU(hn::Zero(df), df, re + n);
        hn::StoreU(hn::Zero(df), df, im + n);
        hn::StoreU(all_index(unnamed), di, names + n);
        count = n;
    }

    //! The vector of them from position `at`.
    template <class Slicer>
    HWY_INLINE column_set<Slicer>
    set(const Slicer& slicer, const paired_problem& p, size_t at) const
    {
        column_set<Slicer> result;
        result.fill(slicer, p, load(own + at), { load(re + at), load(im + at) });
        return result;
    }
};

//! A bit for each of up to 64 own terms from `first` that is at most `slack`.
HWY_INLINE uint64_t rows_under(const float* own, size_t first, size_t count, vec slack)
{
    uint64_t bits = 0;
    for (size_t at = first; at < HWY_MIN(count, first + 64); at += lanes)
        bits |= mask_bits(load(own + at) <= slack) << (at - first);
    return bits;
}
