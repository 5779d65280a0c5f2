// SPDX-License-Identifier: GPL-3.0-or-later
// The priors of a vector of codewords, one per lane. A label costs the size of each prior
// that it goes against, in the metric's unit. A bit's own prior is never added and taken
// off again, so that it may be of any size.

class bit_priors
{
public:
    //! `per_llr` is the difference of metrics that gives an LLR of 1.
    HWY_INLINE bit_priors(const prior_llrs& prior, size_t first, vec per_llr)
    {
        const size_t width = prior.width;
        const float* from = prior.llrs + first * width;
        vec llrs[max_bits];
        size_t bit = 0;
#if HWY_TARGET != HWY_SCALAR
        for (; bit + 4 <= width; bit += 4) {
            vec four[4];
            for (size_t i = 0; i < 4; i++)
                four[i] = load_blocks(df, from + i * width + bit, 4 * width);
            transpose_blocks(four);
            std::copy_n(four, 4, llrs + bit);
        }
#endif
        for (; bit < width; bit++) {
            alignas(64) float values[lanes];
            for (size_t i = 0; i < lanes; i++)
                values[i] = from[i * width + bit];
            llrs[bit] = load(values);
        }
        for (bit = 0; bit < width; bit++) {
            // A whole codeword's costs stay under `huge`.
            const vec size =
                hn::Min(hn::Abs(llrs[bit]) * per_llr, all(huge / 2 / max_bits));
            d_costs[bit][0] = hn::IfThenElseZero(llrs[bit] > hn::Zero(df), size);
            d_costs[bit][1] = hn::IfThenElseZero(llrs[bit] < hn::Zero(df), size);
        }
    }

    //! Writes the cost of each value of `count` bits from `first`.
    HWY_INLINE void tabulate(size_t first, size_t count, vec* costs) const
    {
        costs[0] = hn::Zero(df);
        for (size_t size = 1, bit = first + count; bit-- > first; size *= 2)
            for (size_t i = 0; i < size; i++) {
                costs[size + i] = costs[i] + d_costs[bit][1];
                costs[i] = costs[i] + d_costs[bit][0];
            }
    }

    //! The same, and the least that each costs when one of its bits is left out.
    HWY_INLINE void tabulate(size_t first, size_t count, vec* costs, vec* relaxed) const
    {
        costs[0] = relaxed[0] = hn::Zero(df);
        for (size_t size = 1, bit = first + count; bit-- > first; size *= 2)
            for (size_t i = 0; i < size; i++) {
                const vec without = costs[i], part = relaxed[i];
                for (size_t value = 0; value < 2; value++) {
                    costs[value * size + i] = without + d_costs[bit][value];
                    relaxed[value * size + i] =
                        hn::Min(without, part + d_costs[bit][value]);
                }
            }
    }

    /*!
     * Gives `out` the extrinsic LLRs of `count` bits from `first`. `metrics`, which is
     * overwritten, is their profile, with the priors of all other bits in it.
     */
    HWY_INLINE void
    finish(size_t first, size_t count, vec* metrics, llr_writer& out) const
    {
        vec folded[max_points / 2];
        for (size_t bit = first, half = size_t{ 1 } << (count - 1); half > 0;
             bit++, half /= 2) {
            // The bits after this one go, last first. Those before it have gone.
            const vec* from = metrics;
            for (size_t later = first + count - 1, size = half; later > bit;
                 later--, size /= 2) {
                for (size_t i = 0; i < size; i++)
                    folded[i] = either(later, from[2 * i], from[2 * i + 1]);
                from = folded;
            }
            out.add_bit(from[0], from[1], all(1));
            for (size_t i = 0; i < half; i++)
                metrics[i] = either(bit, metrics[i], metrics[half + i]);
        }
    }

private:
    HWY_INLINE vec either(size_t bit, vec zero, vec one) const
    {
        return hn::Min(zero + d_costs[bit][0], one + d_costs[bit][1]);
    }

    vec d_costs[max_bits][2];
};

/*!
 * What each choice of an inner symbol costs. With priors the best point is not the
 * nearest, so all are tried: level by level if the label's bits divide between the axes,
 * and otherwise point by point.
 */
class inner_costs
{
public:
    /*!
     * The symbol's term is `weight` |t - s|^2, plus its priors and `ridge` (peak -
     * |s|^2). The costs are kept in units of that weight.
     */
    HWY_INLINE inner_costs(const search_plan& plan,
                           const bit_priors& priors,
                           size_t symbol,
                           vec weight,
                           float ridge)
        : d_plan(plan),
          d_levels{ size_t{ 1 } << (plan.bits - plan.im_bits),
                    size_t{ 1 } << plan.im_bits }
    {
        const point_table& points = plan.by_label;
        const size_t first = symbol * plan.bits, re_bits = plan.bits - plan.im_bits;
        const vec scale = all(1) / weight;
        const auto set = [&](size_t i, float slack) HWY_ATTR {
            d_costs[i] = hn::Min((d_costs[i] + all(ridge * slack)) * scale, all(huge));
        };
        priors.tabulate(first, re_bits, d_costs);
        if (plan.im_bits == 0) {
            for (size_t i = 0; i < points.size; i++)
                set(i, plan.peak - points.energy[i]);
            return;
        }
        priors.tabulate(first + re_bits, plan.im_bits, d_costs + d_levels[0]);
        for (size_t i = 0; i < d_levels[0] + d_levels[1]; i++) {
            d_level[i] = i < d_levels[0] ? points.re[i << plan.im_bits]
                                         : points.im[i - d_levels[0]];
            set(i, plan.peak / 2 - d_level[i] * d_level[i]);
        }
    }

    //! The costs of every lane, or those of one lane in all.
    template <bool one_lane, size_t fixed_levels>
    struct view {
        const inner_costs& owner;
        size_t lane;

        HWY_INLINE size_t levels(size_t axis) const
        {
            return fixed_levels != 0 ? fixed_levels : owner.d_levels[axis];
        }
        HWY_INLINE vec level(size_t axis, size_t i) const
        {
            return all(owner.d_level[axis * levels(0) + i]);
        }
        HWY_INLINE vec cost(size_t i) const
        {
            return one_lane ? all(lane_of(owner.d_costs[i], lane)) : owner.d_costs[i];
        }

        //! The term of one level of an axis, and of one point.
        HWY_INLINE vec at_level(size_t axis, size_t i, vec t) const
        {
            const vec error = t - level(axis, i);
            return hn::MulAdd(error, error, cost(axis * levels(0) + i));
        }
        HWY_INLINE vec at_label(size_t i, cvec t) const
        {
            const cvec error = t - one_point(owner.d_plan.by_label, i);
            return plus_dot(has_axes() ? cost(i >> owner.d_plan.im_bits) +
                                             cost(levels(0) + (i & (levels(1) - 1)))
                                       : cost(i),
                            error,
                            error);
        }

        HWY_INLINE bool has_axes() const
        {
            return fixed_levels != 0 || owner.d_plan.im_bits != 0;
        }

        HWY_INLINE vec least_on(size_t axis, vec t) const
        {
            vec best = at_level(axis, 0, t);
            for (size_t i = 1; i < levels(axis); i++)
                best = hn::Min(best, at_level(axis, i, t));
            return best;
        }

        HWY_INLINE vec least(cvec t) const
        {
            if (has_axes())
                return least_on(0, t.re) + least_on(1, t.im);
            vec best = at_label(0, t);
            for (size_t i = 1; i < levels(0); i++)
                best = hn::Min(best, at_label(i, t));
            return best;
        }
    };

private:
    const search_plan& d_plan;
    size_t d_levels[2]; //!< of each axis; or the number of points, and 1
    float d_level[max_points];
    vec d_costs[max_points]; //!< by label, or the real levels' and then the imaginary
};
