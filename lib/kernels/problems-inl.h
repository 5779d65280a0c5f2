// SPDX-License-Identifier: GPL-3.0-or-later
// The metric of each code shape with its squares completed, one codeword per lane. The
// "inner" symbols are solved for, given the "outer" ones, which are searched.

/*!
 * A paired code's metric, in units of alpha = G[0][0] and less a constant:
 *
 *     |u - K s_outer - s_inner|^2 + sum over outer k of (beta |s_k|^2 + Re(w_k* s_k))
 *
 * Nothing is divided by beta, so a rank-one channel (beta = 0) needs no special case.
 */
template <class V>
struct basic_paired_problem {
    complex_lanes<V> u[2], k[2][2], w[2];
    V beta;

    //! The inner pair is symbols `inner` and `inner` + 1. Returns alpha.
    HWY_INLINE V reduce(basic_moments<V>& m, size_t inner)
    {
        const size_t outer = 2 - inner;
        const V alpha = m.pivot(inner);
        const V scale = splat<V>(1) / alpha;
        for (size_t i = 0; i < 2; i++) {
            u[i] = m.matched(inner + i) * scale;
            for (size_t j = 0; j < 2; j++)
                k[i][j] = m.gram(inner + i, outer + j) * scale;
        }
        beta = m.diagonal(outer) * scale - plus_dot(norm(k[0][0]), k[1][0], k[1][0]);
        for (size_t j = 0; j < 2; j++) {
            const complex_lanes<V> own = m.matched(outer + j) * hn::Neg(scale);
            w[j] =
                plus_conj_product(plus_conj_product(own, k[0][j], u[0]), k[1][j], u[1]) *
                splat<V>(2);
        }
        return alpha;
    }

    //! Outer symbol j's own term, added to `sum`.
    HWY_INLINE vec plus_outer(vec sum, size_t j, cvec s, vec energy) const
    {
        return plus_dot(hn::MulAdd(beta, energy, sum), w[j], s);
    }

    //! What inner symbol i should be, given the outer pair.
    HWY_INLINE cvec target(size_t i, cvec first, cvec second) const
    {
        return minus_product(minus_product(u[i], k[i][0], first), k[i][1], second);
    }
};

using paired_problem = basic_paired_problem<vec>;

//! The plan's penalty of any point.
HWY_INLINE vec penalty_of(const search_plan& plan, cvec point)
{
    return all(plan.ridge) * (all(plan.peak) - norm(point));
}

/*!
 * The metric of n coupled symbols by the factorisation G = L^H D L:
 *
 *     sum over k of d_k |z_k - s_k - sum over j > k of l_kj s_j|^2 + penalty(s_k)
 *
 * Symbols 1 and up have the plan's ridge added to G, so that the factors exist on any
 * channel. Their penalty takes it out again, so the minimum does not move. Symbol 0 has
 * neither, and is sliced.
 */
template <size_t n, class V = vec>
struct layered_problem {
    V d[n];
    complex_lanes<V> z[n], couplings[n * (n - 1) / 2];

    HWY_INLINE complex_lanes<V> l(size_t k, size_t j) const
    {
        return couplings[j * (j - 1) / 2 + k];
    }

    //! Layer k is the codeword's symbol k XOR `order`.
    HWY_INLINE void reduce(basic_moments<V>& m, size_t order)
    {
        complex_lanes<V> g[n][n] = {};
        HWY_UNROLL(4)
        for (size_t k = 0; k < n; k++) {
            d[k] = k == 0 ? m.pivot(order) : m.diagonal(k ^ order) + m.ridge();
            z[k] = m.matched(k ^ order);
            for (size_t j = k + 1; j < n; j++)
                g[k][j] = m.gram(k ^ order, j ^ order);
        }
        HWY_UNROLL(4)
        for (size_t k = 0; k < n; k++) {
            d[k] = hn::Max(d[k], m.ridge() * splat<V>(0.25));
            const V scale = splat<V>(1) / d[k];
            for (size_t i = k + 1; i < n; i++) {
                const complex_lanes<V> factor = g[k][i] * scale;
                couplings[i * (i - 1) / 2 + k] = factor;
                d[i] = hn::NegMulAdd(norm(g[k][i]), scale, d[i]);
                z[i] = minus_product(z[i], conj(factor), z[k]);
                for (size_t j = i + 1; j < n; j++)
                    g[i][j] = minus_product(g[i][j], conj(factor), g[k][j]);
            }
            z[k] = z[k] * scale;
        }
    }

    //! Layer k's term for symbol s and target t, added to `sum`.
    HWY_INLINE vec plus_layer(vec sum, size_t k, cvec t, cvec s) const
    {
        return hn::MulAdd(d[k], norm(t - s), sum);
    }

    //! Layers 0 and 1 at their best when layer 1 is point i. t0 is in the slicer's frame.
    template <class Slicer>
    HWY_INLINE vec inner_at(
        const search_plan& plan, const Slicer& slicer, cvec t0, cvec t1, size_t i) const
    {
        const cvec s = one_point(plan.points, i);
        const vec sliced =
            slicer.plus_distance(hn::Zero(df), minus_product(t0, l(0, 1), s));
        return hn::MulAdd(d[0], sliced, plus_layer(all(plan.penalty[i]), 1, t1, s));
    }

    //! Layers 0 and 1 at their best.
    template <class Slicer>
    HWY_INLINE vec
    inner_minimum(const search_plan& plan, const Slicer& slicer, cvec t0, cvec t1) const
    {
        t0 = slicer.shift(t0);
        if constexpr (std::is_same_v<Slicer, grid_slicer>) {
            // With a real coupling the two axes decouple: 2 sqrt(M) trials, not M.
            if (plan.real_pairs)
                return axis_minimum(plan, plan.points.re[0], plan.columns, t0.re, t1.re) +
                       axis_minimum(plan, plan.points.im[0], plan.rows, t0.im, t1.im);
        }
        vec best = all(huge);
        for (size_t i = 0; i < plan.points.size; i++)
            best = hn::Min(best, inner_at(plan, slicer, t0, t1, i));
        return best;
    }

    //! What layer k should be, given the outer pair.
    HWY_INLINE cvec target(size_t k, cvec third, cvec fourth) const
    {
        return minus_product(minus_product(z[k], l(k, 3), fourth), l(k, 2), third);
    }

private:
    HWY_INLINE vec axis_minimum(
        const search_plan& plan, float corner, size_t levels, vec t0, vec t1) const
    {
        const vec last = all(static_cast<float>(levels - 1));
        vec best = all(huge), level = all(corner);
        for (size_t i = 0; i < levels; i++, level = level + all(1)) {
            const vec t = hn::NegMulAdd(l(0, 1).re, level, t0);
            const vec e0 = t - grid_slicer::nearest_level(t, last), e1 = t1 - level;
            const vec penalty = hn::NegMulAdd(
                all(plan.ridge) * level, level, all(plan.ridge * plan.peak / 2));
            best = hn::Min(best,
                           hn::MulAdd(d[0] * e0, e0, hn::MulAdd(d[1] * e1, e1, penalty)));
        }
        return best;
    }
};
