// SPDX-License-Identifier: GPL-3.0-or-later
// From samples and CSI to the metric's G and v, one codeword per lane.

/*!
 * Metrics closer than this fraction of the largest term in them count as tied. It is 16
 * times single precision's epsilon. Constructed near ties still go right at an eighth of
 * it.
 */
constexpr float tie_fraction = 1.9e-6F;

//! Of G's trace. It is far above a double's rounding, and far below any noise.
constexpr float pivot_floor = 1e-12F;

//! P = H^H H and Z = H^H Y, both divided by p + q, in the precision of V.
template <class V>
class basic_moments
{
public:
    using complex = complex_lanes<V>;

    V power; //!< p + q
    V size;  //!< the order of the largest term in a metric
    //! Lanes that single precision cannot hold. They carry P = I/2 and Z = 0.
    hn::Mask<hn::DFromV<V>> unfit;

    HWY_INLINE basic_moments(const search_plan& plan,
                             const observation& in,
                             size_t first,
                             size_t part = 0)
        : d_weights(std::get<weights>(plan.weights)),
          d_ridge(plan.ridge),
          d_floor(pivot_floor * plan.signal_bound / plan.peak)
    {
        const V zero = splat<V>(0);
        V p = zero, q = zero, received = zero;
        complex x{ zero, zero };
        complex z[4] = { x, x, x, x };
        for (size_t rx = 0; rx < in.n_rx; rx++) {
            cvec h[2], y[2];
            load_two(in.h + 2 * (first * in.n_rx + rx), 2 * in.n_rx, h[0], h[1]);
            load_two(in.y[rx] + first * in.y_stride, in.y_stride, y[0], y[1]);
            const complex a = part_of<V>(h[0], part), b = part_of<V>(h[1], part);
            const complex y0 = part_of<V>(y[0], part), y1 = part_of<V>(y[1], part);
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
        const V scale = splat<V>(1) / power;
        received = received * scale;
        // Written so that NaN fails.
        const auto fit = hn::And(hn::And(power > splat<V>(1e-28), power < splat<V>(1e28)),
                                 received < splat<V>(1e10));
        unfit = hn::Not(fit);
        size = hn::IfThenElseZero(fit, received) + constant(plan.signal_bound);
        d_p[0] = hn::IfThenElse(fit, p * scale, splat<V>(0.5));
        d_p[1] = hn::IfThenElse(fit, q * scale, splat<V>(0.5));
        d_p[2] = hn::IfThenElseZero(fit, x.re * scale);
        d_p[3] = hn::IfThenElseZero(fit, x.im * scale);
        for (size_t i = 0; i < 4; i++) {
            d_z[2 * i] = hn::IfThenElseZero(fit, z[i].re * scale);
            d_z[2 * i + 1] = hn::IfThenElseZero(fit, z[i].im * scale);
        }
    }

    //! Metrics this close are tied.
    HWY_INLINE V tolerance() const { return constant(tie_fraction) * size; }

    HWY_INLINE V ridge() const { return constant(d_ridge); }

    HWY_INLINE V diagonal(size_t i) const
    {
        return weighted_sum(d_weights.gram[i][i][0], d_p);
    }

    /*!
     * G[i][i] for use as a divisor. In single precision, lanes where it is too small
     * become unfit. In double it is raised to a floor, which moves a metric by
     * pivot_floor of the signal's bound at most.
     */
    HWY_INLINE V pivot(size_t i)
    {
        const V g = diagonal(i);
        if constexpr (std::is_same_v<V, vec>) {
            unfit = hn::Or(unfit, g < ridge());
            return hn::Max(g, ridge());
        } else {
            return hn::Max(g, constant(d_floor));
        }
    }

    HWY_INLINE complex gram(size_t i, size_t j) const
    {
        return { weighted_sum(d_weights.gram[i][j][0], d_p),
                 weighted_sum(d_weights.gram[i][j][1], d_p) };
    }

    HWY_INLINE complex matched(size_t i) const
    {
        return { weighted_sum(d_weights.matched[2 * i], d_z),
                 weighted_sum(d_weights.matched[2 * i + 1], d_z) };
    }

private:
    using real = hn::TFromV<V>;
    using weights = metric_weights<real>;

    static HWY_INLINE V constant(real x) { return hn::Set(hn::DFromV<V>(), x); }

    template <size_t n>
    static HWY_INLINE V weighted_sum(const real (&factors)[n], const V (&terms)[n])
    {
        V sum = constant(factors[0]) * terms[0];
        for (size_t i = 1; i < n; i++)
            sum = hn::MulAdd(constant(factors[i]), terms[i], sum);
        return sum;
    }

    const weights& d_weights;
    float d_ridge, d_floor;
    V d_p[4];
    V d_z[8];
};

using moments = basic_moments<vec>;
