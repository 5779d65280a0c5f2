// SPDX-License-Identifier: GPL-3.0-or-later
// From metrics to LLRs, one codeword per lane.

//! For each label of one symbol, the best metric with the other symbols free.
using profile = vec[max_points];

//! The best metrics with one bit at 0, and with it at 1.
struct bit_metrics {
    vec zero, one;
};

//! Turns the profiles of one vector of codewords into LLRs, and judges their rounding.
class llr_writer
{
public:
    //! `power` is that of the codewords' moments.
    HWY_INLINE llr_writer(llr_scale scale, vec power)
        : d_per_metric(power / all(scale.noise_var)),
          d_closest(all(huge)),
          d_best(hn::Zero(df)),
          d_clip(scale.clip)
    {
    }

    //! The difference of metrics at which an LLR is clipped.
    HWY_INLINE vec clipped_from() const { return all(d_clip) / d_per_metric; }

    /*!
     * Takes the next `bits` bits of the codeword, and overwrites their profile. `unit`
     * converts its metrics to those of `moments`. Each bit's `others` are candidates too.
     */
    HWY_INLINE void
    add(vec* metrics, size_t bits, vec unit, const bit_metrics* others = nullptr)
    {
        vec closest = d_closest;
        // The first bit's two sides are the two halves. Laid over each other, they are
        // the profile of the bits that are left.
        for (size_t half = size_t{ 1 } << (bits - 1); half > 0; half /= 2) {
            vec zero = metrics[0], one = metrics[half];
            metrics[0] = hn::Min(zero, one);
            for (size_t i = 1; i < half; i++) {
                const vec low = metrics[i], high = metrics[half + i];
                zero = hn::Min(zero, low);
                one = hn::Min(one, high);
                metrics[i] = hn::Min(low, high);
            }
            if (others != nullptr) {
                zero = hn::Min(zero, others->zero);
                one = hn::Min(one, others++->one);
            }
            const vec difference = (zero - one) * unit;
            closest = hn::Min(closest, hn::Abs(difference));
            d_llrs[d_count++] = llr_of(difference);
        }
        d_closest = closest;
        d_best = hn::Max(d_best, metrics[0] * unit);
    }

    //! Takes the next bit, as the best metrics for its two values.
    HWY_INLINE void add_bit(vec zero, vec one, vec unit)
    {
        const vec difference = (zero - one) * unit;
        d_closest = hn::Min(d_closest, hn::Abs(difference));
        d_best = hn::Max(d_best, hn::Min(zero, one) * unit);
        d_llrs[d_count++] = llr_of(difference);
    }

    //! In the lanes of `swapped`, the last two symbols added change places.
    HWY_INLINE void swap_last_two(size_t bits, mask swapped)
    {
        for (size_t i = d_count - bits; i < d_count; i++) {
            const vec first = d_llrs[i - bits], second = d_llrs[i];
            d_llrs[i - bits] = hn::IfThenElse(swapped, second, first);
            d_llrs[i] = hn::IfThenElse(swapped, first, second);
        }
    }

    //! Writes all that were added, as the codewords from `first`.
    HWY_INLINE void write(float* llrs, size_t first) const
    {
        const size_t width = d_count;
        llrs += first * width;
        size_t bit = 0;
#if HWY_TARGET != HWY_SCALAR
        for (; bit + 4 <= width; bit += 4) {
            vec four[4] = {
                d_llrs[bit], d_llrs[bit + 1], d_llrs[bit + 2], d_llrs[bit + 3]
            };
            transpose_blocks(four);
            for (size_t i = 0; i < 4; i++)
                store_blocks(df, four[i], llrs + i * width + bit, 4 * width);
        }
#endif
        for (; bit < width; bit++) {
            alignas(64) float values[lanes];
            store(d_llrs[bit], values);
            for (size_t i = 0; i < lanes; i++)
                llrs[i * width + bit] = values[i];
        }
    }

    //! Writes the label that each symbol's LLRs favour.
    HWY_INLINE void write_labels(size_t bits, uint8_t* labels) const
    {
        const size_t symbols = d_count / bits;
        ivec packed = hn::Zero(di);
        for (size_t symbol = 0; symbol < symbols; symbol++)
            for (size_t bit = 0; bit < bits; bit++)
                packed =
                    hn::Or(packed,
                           select(d_llrs[symbol * bits + bit] > hn::Zero(df),
                                  all_index(size_t{ 1 } << (8 * symbol + bits - 1 - bit)),
                                  hn::Zero(di)));
        symbols == 2 ? store_bytes<2>(packed, labels) : store_bytes<4>(packed, labels);
    }

    //! Lanes where the two values of some bit have metrics this close.
    HWY_INLINE mask has_tie(vec tolerance) const { return d_closest <= tolerance; }

    //! Lanes where this error in a metric is too small to matter to any LLR.
    HWY_INLINE mask affords(vec error) const
    {
        return error * d_per_metric <= all(clips() ? clipped_error : exact_error);
    }

    /*!
     * Lanes where rounding could move an LLR by more than is promised. A
     * difference of metrics is off by at most `fixed` + tie_fraction sqrt(metric * size),
     * the second term being that of a sum of squares whose roots are rounded.
     */
    HWY_INLINE mask unsure(vec fixed, vec size) const
    {
        // The difference that has the largest error for what it is allowed.
        const vec worst =
            clips()
                ? hn::Min(clipped_from(), all(1e15F))
                : hn::Max(d_closest, all(exact_error / exact_fraction) / d_per_metric);
        const vec error =
            hn::MulAdd(all(tie_fraction), hn::Sqrt((d_best + worst) * size), fixed);
        return clips() ? hn::And(error * d_per_metric > all(clipped_error),
                                 d_closest < worst + error)
                       : error > worst * all(exact_fraction);
    }

    //! Lanes where an LLR could be beyond single precision's range.
    HWY_INLINE mask overflows() const { return hn::Not(d_per_metric < all(1e20F)); }

private:
    //! An exact LLR is right to the larger of these.
    static constexpr float exact_error = 0.02F, exact_fraction = 0.002F;
    //! A clipped one is promised to 0.25.
    static constexpr float clipped_error = 0.2F;

    HWY_INLINE bool clips() const { return !std::isinf(d_clip); }

    HWY_INLINE vec llr_of(vec difference) const
    {
        return hn::Min(hn::Max(difference * d_per_metric, all(-d_clip)), all(d_clip));
    }

    vec d_llrs[max_bits];
    vec d_per_metric; //!< the LLR that a difference of 1 gives
    vec d_closest;    //!< the smallest difference so far
    vec d_best;       //!< the largest of the profiles' minima
    size_t d_count = 0;
    float d_clip;
};
