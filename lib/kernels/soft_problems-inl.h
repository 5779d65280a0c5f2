// SPDX-License-Identifier: GPL-3.0-or-later
// The problems of soft output from every candidate. Each is a sum of squares, in which
// nothing cancels, so single precision searches it well at any SNR. But an LLR at high
// SNR is a small difference of metrics, which the rounding of G and v would swamp. There
// the squares are completed in double precision.

//! A symbol that nothing interferes with: d |z - s|^2.
template <class V>
struct lone_problem {
    V d;
    complex_lanes<V> z;

    HWY_INLINE void reduce(basic_moments<V>& m, size_t symbol)
    {
        d = m.pivot(symbol);
        z = m.matched(symbol) * (splat<V>(1) / d);
    }
};

/*!
 * A paired_problem with the outer symbols' own terms as squares too. They take the plan's
 * ridge and penalty, as in layered_problem, so that a centre exists on any channel.
 */
template <class V>
struct centred_paired_problem {
    complex_lanes<V> u[2], k[2][2], centre[2];
    V alpha, beta, ridge;

    HWY_INLINE void reduce(basic_moments<V>& m, size_t inner)
    {
        basic_paired_problem<V> p;
        alpha = p.reduce(m, inner);
        ridge = m.ridge() / alpha;
        beta = hn::Max(p.beta + ridge, ridge * splat<V>(0.25));
        const V scale = splat<V>(-0.5) / beta;
        for (size_t i = 0; i < 2; i++) {
            u[i] = p.u[i];
            k[i][0] = p.k[i][0];
            k[i][1] = p.k[i][1];
            centre[i] = p.w[i] * scale;
        }
    }

    //! Outer symbol j's own term for a label.
    HWY_INLINE vec outer(const search_plan& plan, size_t j, size_t label) const
    {
        return hn::MulAdd(beta,
                          norm(centre[j] - one_point(plan.by_label, label)),
                          ridge * all(plan.peak - plan.by_label.energy[label]));
    }
};

//! A shape's problem, and the argument of reduce() for each turn in the symbols' order.
template <code_shape shape, class V>
struct turns_of;

template <class V>
struct turns_of<code_shape::orthogonal, V> {
    using problem = lone_problem<V>;
    static constexpr size_t orders[] = { 0, 1 };
};

template <class V>
struct turns_of<code_shape::split, V> {
    using problem = layered_problem<2, V>;
    static constexpr size_t orders[] = { 1, 0, 3, 2 };
};

template <class V>
struct turns_of<code_shape::paired, V> {
    using problem = centred_paired_problem<V>;
    static constexpr size_t orders[] = { 2, 0 };
};

template <class V>
struct turns_of<code_shape::layered, V> {
    using problem = layered_problem<4, V>;
    static constexpr size_t orders[] = { 2, 0 };
};

//! Nothing but vectors, so that it can change precision as an array of them.
template <code_shape shape, class V>
struct reduced {
    using turns = turns_of<shape, V>;
    typename turns::problem problems[std::size(turns::orders)];
    V unfit; //!< as in moments, as 1 or 0

    HWY_INLINE void reduce(basic_moments<V>& m)
    {
        reduce(m, std::make_index_sequence<std::size(turns::orders)>());
        unfit = hn::IfThenElseZero(m.unfit, splat<V>(1));
    }

private:
    //! Unrolled, so that the turns share the entries of G and v.
    template <size_t... turn>
    HWY_INLINE void reduce(basic_moments<V>& m, std::index_sequence<turn...>)
    {
        (problems[turn].reduce(m, turns::orders[turn]), ...);
    }
};

//! Leaves the lanes of `kept` as they are in `result`.
template <code_shape shape>
HWY_NOINLINE void reduce_in_double(const search_plan& plan,
                                   const observation& in,
                                   size_t first,
                                   mask kept,
                                   reduced<shape, vec>& result)
{
    constexpr size_t fields = sizeof(result) / sizeof(vec);
    alignas(64) float rounded[fields * lanes];
    const hn::Rebind<float, hn::DFromV<wide_vec>> narrow;
    for (size_t part = 0; part < wide_parts; part++) {
        basic_moments<wide_vec> m(plan, in, first, part);
        reduced<shape, wide_vec> wide;
        wide.reduce(m);
        const auto* from = reinterpret_cast<const wide_vec*>(&wide);
        float* to = rounded + part * wide_lanes;
        for (size_t i = 0; i < fields; i++)
            hn::Store(hn::DemoteTo(narrow, from[i]), narrow, to + i * lanes);
    }
    auto* field = reinterpret_cast<vec*>(&result);
    for (size_t i = 0; i < fields; i++)
        field[i] = hn::IfThenElse(kept, field[i], hn::Load(df, rounded + i * lanes));
}
