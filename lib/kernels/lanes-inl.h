// SPDX-License-Identifier: GPL-3.0-or-later
// Vector types and small helpers. Like every -inl.h here, this is included once per back
// end, inside that back end's namespace, and so has no guard.

namespace hn = hwy::HWY_NAMESPACE;

using float_tag = hn::ScalableTag<float>;
using int_tag = hn::RebindToSigned<float_tag>;
using vec = hn::Vec<float_tag>;
using ivec = hn::Vec<int_tag>;
using mask = hn::Mask<float_tag>;
constexpr float_tag df;
constexpr int_tag di;
constexpr size_t lanes = hn::MaxLanes(df);
static_assert(granule % lanes == 0);

//! A vector of doubles, which holds one of `wide_parts` parts of a vector of codewords.
using wide_vec = hn::Vec<hn::ScalableTag<double>>;
constexpr size_t wide_lanes = hn::MaxLanes(hn::ScalableTag<double>());
constexpr size_t wide_parts = lanes / wide_lanes;

//! Above every real metric, yet safe to add to.
constexpr float huge = 1e30F;

HWY_INLINE vec all(float x) { return hn::Set(df, x); }
HWY_INLINE ivec all_index(size_t i) { return hn::Set(di, static_cast<int32_t>(i)); }
HWY_INLINE vec load(const float* p) { return hn::Load(df, p); }
HWY_INLINE void store(vec v, float* p) { hn::Store(v, df, p); }

//! One lane of a vector that is in memory.
HWY_INLINE float lane_of(const vec& v, size_t lane)
{
    float value = 0;
    std::memcpy(
        &value, reinterpret_cast<const char*>(&v) + lane * sizeof(value), sizeof(value));
    return value;
}

//! first, first + 1, ... Highway 1.0's Iota() goes through memory unless it is constant.
HWY_INLINE ivec indices_from(size_t first) { return hn::Iota(di, 0) + all_index(first); }

HWY_INLINE ivec select(mask m, ivec yes, ivec no)
{
    return hn::IfThenElse(hn::RebindMask(di, m), yes, no);
}

/*!
 * Min() and Max() by the values' bits, which is right unless both are negative. A Zen
 * core has twice the units for integers as for comparing floats, and those also do its
 * adding.
 */
HWY_INLINE vec lower(vec a, vec b)
{
    return hn::BitCast(df, hn::Min(hn::BitCast(di, a), hn::BitCast(di, b)));
}

HWY_INLINE vec higher(vec a, vec b)
{
    return hn::BitCast(df, hn::Max(hn::BitCast(di, a), hn::BitCast(di, b)));
}

HWY_INLINE uint64_t mask_bits(mask m)
{
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(df, m, bytes);
    std::conditional_t<(lanes > 8), uint16_t, uint8_t> bits = 0;
    std::memcpy(&bits, bytes, sizeof(bits));
    return bits;
}

HWY_INLINE size_t lowest_bit(uint64_t bits)
{
    return hwy::Num0BitsBelowLS1Bit_Nonzero64(bits);
}

//! `x` in every lane of a vector of either precision.
template <class V>
HWY_INLINE V splat(double x)
{
    return hn::Set(hn::DFromV<V>(), static_cast<hn::TFromV<V>>(x));
}

//! One complex number per lane.
template <class V>
struct complex_lanes {
    V re, im;

    HWY_INLINE complex_lanes operator-(complex_lanes b) const
    {
        return { re - b.re, im - b.im };
    }
    HWY_INLINE complex_lanes operator*(V b) const { return { re * b, im * b }; }

    HWY_INLINE complex_lanes operator*(complex_lanes b) const
    {
        return { hn::NegMulAdd(im, b.im, re * b.re), hn::MulAdd(im, b.re, re * b.im) };
    }
};

using cvec = complex_lanes<vec>;

template <class V>
HWY_INLINE complex_lanes<V> conj(complex_lanes<V> a)
{
    return { a.re, hn::Neg(a.im) };
}

//! c - a b
template <class V>
HWY_INLINE complex_lanes<V>
minus_product(complex_lanes<V> c, complex_lanes<V> a, complex_lanes<V> b)
{
    return { hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, c.re)),
             hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, c.im)) };
}

//! c + a* b
template <class V>
HWY_INLINE complex_lanes<V>
plus_conj_product(complex_lanes<V> c, complex_lanes<V> a, complex_lanes<V> b)
{
    return { hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
             hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im)) };
}

//! c + Re(a* b)
template <class V>
HWY_INLINE V plus_dot(V c, complex_lanes<V> a, complex_lanes<V> b)
{
    return hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c));
}

template <class V>
HWY_INLINE V norm(complex_lanes<V> a)
{
    return hn::MulAdd(a.im, a.im, a.re * a.re);
}

HWY_INLINE void swap_where(mask m, cvec (&pair)[2])
{
    const cvec a = pair[0], b = pair[1];
    pair[0] = { hn::IfThenElse(m, b.re, a.re), hn::IfThenElse(m, b.im, a.im) };
    pair[1] = { hn::IfThenElse(m, a.re, b.re), hn::IfThenElse(m, a.im, b.im) };
}

//! Point i in every lane.
HWY_INLINE cvec one_point(const point_table& t, size_t i)
{
    return { all(t.re[i]), all(t.im[i]) };
}

//! Points i, i + 1, ... across the lanes.
HWY_INLINE cvec load_points(const point_table& t, size_t i)
{
    return { load(t.re + i), load(t.im + i) };
}

//! table[index], by permutes where the table is short, since gathers are slow.
template <class Tag>
HWY_INLINE hn::Vec<Tag>
lookup(Tag d, const hn::TFromD<Tag>* table, size_t size, ivec index)
{
#if HWY_TARGET != HWY_SCALAR
    if (size <= lanes)
        return hn::TableLookupLanes(hn::Load(d, table), hn::IndicesFromVec(d, index));
    if (size <= 4 * lanes) {
        const auto within = hn::IndicesFromVec(d, hn::And(index, all_index(lanes - 1)));
        auto found = hn::TableLookupLanes(hn::Load(d, table), within);
        for (size_t i = lanes; i < size; i += lanes)
            found = hn::IfThenElse(hn::RebindMask(d, index > all_index(i - 1)),
                                   hn::TableLookupLanes(hn::Load(d, table + i), within),
                                   found);
        return found;
    }
#endif
    static_cast<void>(size);
    return hn::GatherIndex(d, table, index);
}

HWY_INLINE cvec lookup_point(const point_table& t, ivec index)
{
    return { lookup(df, t.re, t.size, index), lookup(df, t.im, t.size, index) };
}

//! The two smallest values offered to each lane, and the name of the smallest.
struct ranking {
    vec best, second;
    ivec name;

    HWY_INLINE ranking() : best(all(huge)), second(all(huge)), name(hn::Zero(di)) {}

    HWY_INLINE void offer(vec value, size_t its_name)
    {
        offer(value, all_index(its_name));
    }

    HWY_INLINE void offer(vec value, ivec names)
    {
        name = select(value < best, names, name);
        second = hn::Min(second, hn::Max(best, value));
        best = hn::Min(best, value);
    }
};
