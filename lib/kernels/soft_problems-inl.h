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

    //! Calls visit(metrics, first bit, bits) with the profile of the label, in units of
    //! d, or with that of each axis.
    template <class Visit>
    HWY_INLINE void visit_profiles(const search_plan& plan, Visit visit) const
    {
        const point_table& points = plan.by_label;
        profile metrics;
        if (plan.im_bits == 0) {
            for (size_t label = 0; label < points.size; label++)
                metrics[label] = norm(z - one_point(points, label));
            return visit(metrics, 0, plan.bits);
        }
        const auto axis =
            [&](vec t, const float* levels, size_t step, size_t first, size_t bits)
                HWY_ATTR {
                    for (size_t i = 0; i < size_t{ 1 } << bits; i++) {
                        const vec error = t - all(levels[i * step]);
                        metrics[i] = error * error;
                    }
                    visit(metrics, first, bits);
                };
        const size_t re_bits = plan.bits - plan.im_bits;
        axis(z.re, points.re, size_t{ 1 } << plan.im_bits, 0, re_bits);
        axis(z.im, points.im, 1, re_bits, plan.im_bits);
    }

    HWY_INLINE void add_llrs(const search_plan& plan, llr_writer& out) const
    {
        visit_profiles(plan, [&](vec* metrics, size_t, size_t bits) HWY_ATTR {
            out.add(metrics, bits, d);
        });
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
    using wide = reduced<shape, wide_vec>;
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
template <class Reduction, class... More>
HWY_NOINLINE void reduce_in_double(const search_plan& plan,
                                   const observation& in,
                                   size_t first,
                                   mask kept,
                                   Reduction& result,
                                   More... more)
{
    constexpr size_t fields = sizeof(result) / sizeof(vec);
    alignas(64) float rounded[fields * lanes];
    const hn::Rebind<float, hn::DFromV<wide_vec>> narrow;
    for (size_t part = 0; part < wide_parts; part++) {
        basic_moments<wide_vec> m(plan, in, first, part);
        typename Reduction::wide wide;
        wide.reduce(m, more...);
        const auto* from = reinterpret_cast<const wide_vec*>(&wide);
        float* to = rounded + part * wide_lanes;
        for (size_t i = 0; i < fields; i++)
            hn::Store(hn::DemoteTo(narrow, from[i]), narrow, to + i * lanes);
    }
    auto* field = reinterpret_cast<vec*>(&result);
    for (size_t i = 0; i < fields; i++)
        field[i] = hn::IfThenElse(kept, field[i], hn::Load(df, rounded + i * lanes));
}

//! A vector of codewords on its way to LLRs, each reduced in the precision that it needs.
template <class Reduction>
struct soft_vector {
    moments m;
    mask unfit, single;
    llr_writer out;
    Reduction reduction;

    //! `more` is for the reduction.
    template <class... More>
    HWY_INLINE soft_vector(const search_plan& plan,
                           const observation& in,
                           size_t first,
                           llr_scale scale,
                           More... more)
        : m(plan, in, first), unfit(m.unfit), out(scale, m.power)
    {
        reduction.reduce(m, more...);
        // A dead transmit antenna can leave a pivot too small for single precision.
        single = hn::AndNot(hn::AndNot(unfit, m.unfit), out.affords(m.tolerance()));
        if (!hn::AllTrue(df, single))
            reduce_in_double(plan, in, first, single, reduction, more...);
    }

    //! Writes the LLRs, given the rounding of the search. Returns the lanes in doubt.
    HWY_INLINE uint64_t finish(const search_plan& plan,
                               float search_error,
                               float* llrs,
                               size_t first) const
    {
        out.write(llrs, first);
        mask unsure =
            hn::Or(hn::Or(unfit, reduction.unfit > hn::Zero(df)), out.overflows());
        if (!hn::AllTrue(df, single)) {
            const vec fixed_error =
                plan.exact_structure
                    ? all(search_error + 4 * pivot_floor * plan.signal_bound)
                    : m.tolerance();
            unsure = hn::Or(unsure, hn::AndNot(single, out.unsure(fixed_error, m.size)));
        }
        return mask_bits(unsure);
    }
};
