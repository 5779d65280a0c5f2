// SPDX-License-Identifier: GPL-3.0-or-later
// Nearest-point searches, one target per lane. Every slicer but direct_slicer has:
//
//   locate(t)              the nearest point, and how much farther the runner-up is
//   shift(t)               t in the frame that plus_distance() takes
//   plus_distance(sum, t)  sum + the squared distance to the nearest point
//   minus(a, b)            a - b, on the execution units that the slicer leaves idle

struct location {
    ivec index;
    cvec point;
    vec gap; //!< the second smallest squared distance less the smallest
};

//! min |t - s|^2 - |t|^2 over `count` points, given -2t. This form survives a huge t.
HWY_INLINE vec lowest_score(const point_table& points, size_t count, cvec minus_2t)
{
    vec best = plus_dot(all(points.energy[0]), minus_2t, one_point(points, 0));
    for (size_t i = 1; i < count; i++)
        best = hn::Min(best,
                       plus_dot(all(points.energy[i]), minus_2t, one_point(points, i)));
    return best;
}

class list_slicer
{
public:
    explicit HWY_INLINE list_slicer(const search_plan& plan) : d_points(plan.points) {}

    HWY_INLINE cvec shift(cvec t) const { return t; }
    HWY_INLINE cvec minus(cvec a, cvec b) const { return a - b; }

    HWY_INLINE vec plus_distance(vec sum, cvec t) const
    {
        return plus_dot(sum, t, t) + lowest_score(d_points, d_points.size, t * all(-2));
    }

    HWY_INLINE location locate(cvec t) const
    {
        const cvec minus_2t = t * all(-2);
        ranking rank;
        for (size_t i = 0; i < d_points.size; i++)
            rank.offer(
                plus_dot(all(d_points.energy[i]), minus_2t, one_point(d_points, i)), i);
        return { rank.name, lookup_point(d_points, rank.name), rank.second - rank.best };
    }

private:
    const point_table& d_points;
};

HWY_INLINE cvec fold_to_octant(cvec t)
{
    const vec x = hn::Abs(t.re), y = hn::Abs(t.im);
    return { hn::Max(x, y), hn::Min(x, y) };
}

class octant_slicer : public list_slicer
{
public:
    explicit HWY_INLINE octant_slicer(const search_plan& plan)
        : list_slicer(plan), d_octant(plan.octant)
    {
    }

    HWY_INLINE vec plus_distance(vec sum, cvec t) const
    {
        return plus_dot(sum, t, t) +
               lowest_score(d_octant, d_octant.size, fold_to_octant(t) * all(-2));
    }

private:
    const point_table& d_octant;
};

/*!
 * Measures each distance directly. The scores above are faster, but are rounded like
 * |t|^2 however near the point is, which an LLR at high SNR cannot afford.
 */
class direct_slicer
{
public:
    explicit HWY_INLINE direct_slicer(const search_plan& plan)
        : d_folds(plan.slicer == slicer_kind::octant),
          d_points(d_folds ? plan.octant : plan.points)
    {
    }

    HWY_INLINE cvec shift(cvec t) const { return t; }
    HWY_INLINE cvec minus(cvec a, cvec b) const { return a - b; }

    HWY_INLINE vec plus_distance(vec sum, cvec t) const
    {
        if (d_folds)
            t = fold_to_octant(t);
        vec best = all(huge);
        for (size_t i = 0; i < d_points.size; i++) {
            const cvec error = t - one_point(d_points, i);
            best = hn::Min(best, plus_dot(sum, error, error));
        }
        return best;
    }

private:
    bool d_folds;
    const point_table& d_points;
};

//! An octant of up to three points, which stay in registers: every named 8 and 16.
class small_octant_slicer : public list_slicer
{
public:
    static constexpr size_t capacity = 3;

    explicit HWY_INLINE small_octant_slicer(const search_plan& plan)
        : list_slicer(plan), d_plan(plan)
    {
        for (size_t i = 0; i < capacity; i++) {
            const size_t from = HWY_MIN(i, plan.octant.size - 1);
            d_minus_2s[i] = one_point(plan.octant, from) * all(-2);
            d_energy[i] = all(i == from ? plan.octant.energy[i] : huge);
        }
    }

    HWY_INLINE vec plus_distance(vec sum, cvec t) const
    {
        const cvec folded = fold_to_octant(t);
        vec best = plus_dot(d_energy[0], folded, d_minus_2s[0]);
        for (size_t i = 1; i < capacity; i++)
            best = hn::Min(best, plus_dot(d_energy[i], folded, d_minus_2s[i]));
        return plus_dot(sum, t, t) + best;
    }

    // The runner-up is another point of the octant, or the nearest one's image in an
    // edge.
    HWY_INLINE location locate(cvec t) const
    {
        const cvec folded = fold_to_octant(t);
        ranking rank;
        for (size_t i = 0; i < capacity; i++)
            rank.offer(plus_dot(d_energy[i], folded, d_minus_2s[i]), i);
        const cvec s{ lookup(df, d_plan.octant.re, capacity, rank.name),
                      lookup(df, d_plan.octant.im, capacity, rank.name) };
        const vec zero = hn::Zero(df);
        const vec to_axis =
            hn::IfThenElse(s.im > zero, all(4) * folded.im * s.im, all(huge));
        const vec to_diagonal = hn::IfThenElse(
            s.re > s.im, all(2) * (folded.re - folded.im) * (s.re - s.im), all(huge));
        const auto flag = [](mask m, size_t value) HWY_ATTR {
            return select(m, all_index(value), hn::Zero(di));
        };
        const ivec image = rank.name + flag(hn::Abs(t.re) < hn::Abs(t.im), 4) +
                           flag(t.re < zero, 8) + flag(t.im < zero, 16);
        const ivec index = lookup(di, d_plan.unfolded, 32, image);
        return { index,
                 lookup_point(d_plan.points, index),
                 hn::Min(rank.second - rank.best, hn::Min(to_axis, to_diagonal)) };
    }

private:
    const search_plan& d_plan;
    cvec d_minus_2s[capacity];
    vec d_energy[capacity];
};

//! Its shifted frame has the points at the integers from 0 to `last`.
class grid_slicer
{
public:
    cvec corner, last;

    explicit HWY_INLINE grid_slicer(const search_plan& plan)
        : corner(one_point(plan.points, 0)),
          last{ all(static_cast<float>(plan.columns - 1)),
                all(static_cast<float>(plan.rows - 1)) },
          d_one(all(plan.padding[0] + 1))
    {
    }

    static HWY_INLINE vec nearest_level(vec t, vec last)
    {
        const vec inside = lower(higher(t, hn::Zero(df)), last);
#if HWY_TARGET == HWY_SCALAR
        // Highway's scalar Round() branches; this does not.
        return hn::ConvertTo(df, hn::Set(di, static_cast<int32_t>(inside.raw + 0.5F)));
#else
        return hn::Round(inside);
#endif
    }

    HWY_INLINE cvec shift(cvec t) const { return t - corner; }

    // Clamping and rounding fill the adders of a Zen core, so subtract on its
    // multipliers.
    HWY_INLINE cvec minus(cvec a, cvec b) const
    {
#if HWY_NATIVE_FMA
        return { hn::NegMulAdd(d_one, b.re, a.re), hn::NegMulAdd(d_one, b.im, a.im) };
#else
        return a - b;
#endif
    }

    HWY_INLINE vec plus_distance(vec sum, cvec t) const
    {
        const cvec error = minus(t, nearest(t));
        return plus_dot(sum, error, error);
    }

    HWY_INLINE location locate(cvec t) const
    {
        t = shift(t);
        const cvec level = nearest(t);
        return { hn::ConvertTo(di, hn::MulAdd(level.im, last.re + all(1), level.re)),
                 { level.re + corner.re, level.im + corner.im },
                 hn::Min(gap(t.re, level.re, last.re), gap(t.im, level.im, last.im)) };
    }

private:
    [[maybe_unused]] vec d_one; //!< of a value that the compiler cannot fold away

    HWY_INLINE cvec nearest(cvec t) const
    {
        return { nearest_level(t.re, last.re), nearest_level(t.im, last.im) };
    }

    //! The runner-up lies on t's side of the level, unless t is beyond the edge.
    static HWY_INLINE vec gap(vec t, vec level, vec last)
    {
        const mask beyond = hn::Or(t<hn::Zero(df), t> last);
        return hn::MulAdd(
            hn::IfThenElse(beyond, all(2), all(-2)), hn::Abs(t - level), all(1));
    }
};

//! A 4x4 grid, where two folds take every level to 1/2 for less than rounding costs.
class grid16_slicer : public grid_slicer
{
public:
    explicit HWY_INLINE grid16_slicer(const search_plan& plan) : grid_slicer(plan) {}

    static HWY_INLINE bool fits(const search_plan& plan)
    {
        return plan.slicer == slicer_kind::grid && plan.columns == 4 && plan.rows == 4;
    }

    //! From the grid's centre.
    HWY_INLINE cvec shift(cvec t) const
    {
        return t - cvec{ corner.re + all(1.5F), corner.im + all(1.5F) };
    }

    HWY_INLINE vec plus_distance(vec sum, cvec t) const
    {
        const cvec error{ fold(t.re), fold(t.im) };
        return plus_dot(sum, error, error);
    }

    //! From an axis's centre to the offset from its nearest level, but for its sign.
    static HWY_INLINE vec fold(vec t) { return hn::Abs(hn::Abs(t) - all(1)) - all(0.5F); }
};

//! Runs Search<the plan's slicer>::run(plan, arguments...).
template <template <class> class Search, class... Arguments>
HWY_INLINE auto with_slicer(const search_plan& plan, Arguments&&... arguments)
{
    if (plan.slicer == slicer_kind::grid)
        return Search<grid_slicer>::run(plan, arguments...);
    if (plan.slicer == slicer_kind::list)
        return Search<list_slicer>::run(plan, arguments...);
    if (plan.octant.size <= small_octant_slicer::capacity)
        return Search<small_octant_slicer>::run(plan, arguments...);
    return Search<octant_slicer>::run(plan, arguments...);
}

//! The same with the fold for a 4x4 grid. A layered search does better without it, since
//! it takes the axes of a grid_slicer apart.
template <template <class> class Search, class... Arguments>
HWY_INLINE auto with_folding_slicer(const search_plan& plan, Arguments&&... arguments)
{
    if (grid16_slicer::fits(plan))
        return Search<grid16_slicer>::run(plan, arguments...);
    return with_slicer<Search>(plan, arguments...);
}
