// SPDX-License-Identifier: GPL-3.0-or-later
// From samples and CSI to the metric's G and v, one codeword per lane.

/*!
 * Metrics closer than this fraction of the largest term in them count as tied. It is 16
 * times single precision's epsilon. Constructed near ties still go right at an eighth of
 * it.
 */
constexpr float tie_fraction = 1.9e-6F;

#if HWY_TARGET != HWY_SCALAR
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag d, const float* p, size_t step)
{
    constexpr size_t blocks = hn::MaxLanes(Tag()) / 4;
    if constexpr (blocks == 1) {
        return hn::LoadU(d, p);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(d,
                           load_blocks(half, p + blocks / 2 * step, step),
                           load_blocks(half, p, step));
    }
}
#endif

//! Loads two adjacent complex values per lane, the lanes being `stride` values apart.
HWY_INLINE void
load_two(const std::complex<float>* from, size_t stride, cvec& first, cvec& second)
{
    const auto* p = reinterpret_cast<const float*>(from);
    const size_t step = 2 * stride;
#if HWY_TARGET == HWY_SCALAR
    static_cast<void>(step);
    first = { all(p[0]), all(p[1]) };
    second = { all(p[2]), all(p[3]) };
#else
    // A 4x4 transpose within each 128-bit block.
    const vec a = load_blocks(df, p, 4 * step);
    const vec b = load_blocks(df, p + step, 4 * step);
    const vec c = load_blocks(df, p + 2 * step, 4 * step);
    const vec d = load_blocks(df, p + 3 * step, 4 * step);
    const vec ac0 = hn::InterleaveLower(df, a, c), ac1 = hn::InterleaveUpper(df, a, c);
    const vec bd0 = hn::InterleaveLower(df, b, d), bd1 = hn::InterleaveUpper(df, b, d);
    first = { hn::InterleaveLower(df, ac0, bd0), hn::InterleaveUpper(df, ac0, bd0) };
    second = { hn::InterleaveLower(df, ac1, bd1), hn::InterleaveUpper(df, ac1, bd1) };
#endif
}

//! P = H^H H and Z = H^H Y, both divided by p + q.
class moments
{
public:
    vec power;     //!< p + q
    vec tolerance; //!< metrics this close are tied
    mask unfit;    //!< lanes that single precision cannot hold; they carry P = I/2, Z = 0

    HWY_INLINE moments(const search_plan& plan, const observation& in, size_t first)
        : d_plan(plan)
    {
        const vec zero = hn::Zero(df);
        vec p = zero, q = zero, received = zero;
        cvec x{ zero, zero };
        cvec z[4] = { x, x, x, x };
        for (size_t rx = 0; rx < in.n_rx; rx++) {
            cvec a, b, y0, y1;
            load_two(in.h + 2 * (first * in.n_rx + rx), 2 * in.n_rx, a, b);
            load_two(in.y[rx] + first * in.y_stride, in.y_stride, y0, y1);
            p = plus_dot(p, a, a);
            q = plus_dot(q, b, b);
            x = plus_conj_product(x, a, b);
            z[0] = plus_conj_product(z[0], a, y0);
            z[1] = plus_conj_product(z[1], a, y1);
            z[2] = plus_conj_product(z[2], b, y0);
            z[3] = plus_conj_product(z[3], b, y1);
            received = plus_dot(plus_dot(received, y0, y0), y1, y1);
        }
        power = p + q;
        const vec scale = all(1) / power;
        received = received * scale;
        // Written so that NaN fails.
        const mask fit = hn::And(hn::And(power > all(1e-28F), power < all(1e28F)),
                                 received < all(1e10F));
        unfit = hn::Not(fit);
        tolerance = all(tie_fraction) *
                    (hn::IfThenElseZero(fit, received) + all(plan.signal_bound));
        d_p[0] = hn::IfThenElse(fit, p * scale, all(0.5F));
        d_p[1] = hn::IfThenElse(fit, q * scale, all(0.5F));
        d_p[2] = hn::IfThenElseZero(fit, x.re * scale);
        d_p[3] = hn::IfThenElseZero(fit, x.im * scale);
        for (size_t i = 0; i < 4; i++) {
            d_z[2 * i] = hn::IfThenElseZero(fit, z[i].re * scale);
            d_z[2 * i + 1] = hn::IfThenElseZero(fit, z[i].im * scale);
        }
    }

    HWY_INLINE vec diagonal(size_t i) const { return weigh(d_plan.gram[i][i][0], d_p); }

    //! G[i][i] for use as a divisor. Lanes where it is too small become unfit.
    HWY_INLINE vec pivot(size_t i)
    {
        const vec g = diagonal(i);
        unfit = hn::Or(unfit, g < all(d_plan.ridge));
        return hn::Max(g, all(d_plan.ridge));
    }

    HWY_INLINE cvec gram(size_t i, size_t j) const
    {
        return { weigh(d_plan.gram[i][j][0], d_p), weigh(d_plan.gram[i][j][1], d_p) };
    }

    HWY_INLINE cvec matched(size_t i) const
    {
        return { weigh(d_plan.matched[2 * i], d_z),
                 weigh(d_plan.matched[2 * i + 1], d_z) };
    }

private:
    template <size_t n>
    static HWY_INLINE vec weigh(const float (&weights)[n], const vec (&terms)[n])
    {
        vec sum = all(weights[0]) * terms[0];
        for (size_t i = 1; i < n; i++)
            sum = hn::MulAdd(all(weights[i]), terms[i], sum);
        return sum;
    }

    const search_plan& d_plan;
    vec d_p[4];
    vec d_z[8];
};
