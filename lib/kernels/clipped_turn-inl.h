// SPDX-License-Identifier: GPL-3.0-or-later

//! One pair's turn as the outer one in a clipped search, for as long as each lane has a
//! codeword of its own.
template <class Slicer>
struct clipped_turn : bounded_problem {
    vec alpha;
    vec offset;      //!< what its metrics lack of those that both turns share
    cvec nearest[2]; //!< the row and the column with the least own terms
    mask swapped;
    // What the shortlists give.
    bit_metrics bits[max_bits / 2]; //!< the row's and then the column's
    vec best, beyond;
    ivec row_labels[shortlist::length];
    vec row_floor[shortlist::length]; //!< of a listed row with any column that is not
    mask open;                        //!< where another pair may be within the margin

    HWY_INLINE void prepare(const Slicer& slicer, moments& m, size_t outer)
    {
        alpha = problem.reduce(m, 2 - outer);
        swapped = choose_rows();
        for (size_t j = 0; j < 2; j++) {
            nearest[j] = slicer.locate(centre(j)).point;
            lowest[j] = own(j, nearest[j]);
        }
        offset = lowest[0] + lowest[1] -
                 plus_dot(norm(problem.u[0]), problem.u[1], problem.u[1]);
    }

    //! It gives only a bound.
    HWY_INLINE void try_nearest(const Slicer& slicer, vec margin)
    {
        best = beyond = hn::Zero(df);
        for (size_t i = 0; i < 2; i++)
            best = slicer.plus_distance(
                best, slicer.shift(problem.target(i, nearest[0], nearest[1])));
        open = margin >= hn::Zero(df);
        std::fill_n(bits, 8, bit_metrics{ all(huge), all(huge) });
        std::fill_n(row_floor, shortlist::length, all(-huge));
        std::fill_n(row_labels, shortlist::length, hn::Zero(di));
    }

    HWY_INLINE void
    try_shortlists(const search_plan& plan, const Slicer& slicer, vec margin)
    {
        const shortlisted_pairs pairs(plan, slicer, *this);
        vec rows[shortlist::length], columns[shortlist::length];
        pairs.complete(slicer, *this, [&](vec metric, size_t i, size_t j) HWY_ATTR {
            rows[i] = j == 0 ? metric : hn::Min(rows[i], metric);
            columns[j] = i == 0 ? metric : hn::Min(columns[j], metric);
        });
        ivec column_labels[shortlist::length];
        for (size_t i = 0; i < shortlist::length; i++) {
            row_labels[i] = lookup(di, plan.label, plan.points.size, pairs.rows.index[i]);
            column_labels[i] =
                lookup(di, plan.label, plan.points.size, pairs.columns.index[i]);
            row_floor[i] = excess(0, pairs.rows.point[i]) + pairs.columns.beyond;
        }
        sort_by_bit(plan, row_labels, rows, bits);
        sort_by_bit(plan, column_labels, columns, bits + plan.bits);
        best = hn::Min(bits[0].zero, bits[0].one);
        beyond = pairs.beyond();
        open = (beyond - best) * alpha <= margin;
    }

    static HWY_INLINE void sort_by_bit(const search_plan& plan,
                                       const ivec* labels,
                                       const vec* metrics,
                                       bit_metrics* out)
    {
        for (size_t bit = plan.points.size / 2; bit > 0; bit /= 2) {
            bit_metrics found{ all(huge), all(huge) };
            for (size_t i = 0; i < shortlist::length; i++) {
                const mask set =
                    hn::RebindMask(df, hn::TestBit(labels[i], all_index(bit)));
                found = {
                    hn::IfThenElse(set, found.zero, hn::Min(found.zero, metrics[i])),
                    hn::IfThenElse(set, hn::Min(found.one, metrics[i]), found.one)
                };
            }
            *out++ = found;
        }
    }

    //! The metric that both turns share, from one of this turn's.
    HWY_INLINE vec whole(vec metric) const { return (metric + offset) * alpha; }

    //! Of a codeword, in the first turn.
    HWY_INLINE vec cost_of(const std::array<cvec, 4>& symbols) const
    {
        cvec pair[] = { symbols[0], symbols[1] };
        swap_where(swapped, pair);
        vec sum = hn::Zero(df);
        for (size_t i = 0; i < 2; i++)
            sum = sum + (own(i, pair[i]) - lowest[i]) +
                  norm(problem.target(i, pair[0], pair[1]) - symbols[2 + i]);
        return sum;
    }

    //! A bit for the label of each listed row that has no further column in reach.
    HWY_INLINE ivec finished_rows() const
    {
        ivec rows = hn::Zero(di);
        for (size_t i = 0; i < shortlist::length; i++)
            rows = select(
                row_floor[i] > slack, hn::Or(rows, all_index(1) << row_labels[i]), rows);
        return rows;
    }
};
