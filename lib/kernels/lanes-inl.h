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

//! Above every real metric, yet safe to add to.
constexpr float huge = 1e30F;

HWY_INLINE vec all(float x) { return hn::Set(df, x); }
HWY_INLINE ivec all_index(size_t i) { return hn::Set(di, static_cast<int32_t>(i)); }
HWY_INLINE vec load(const float* p) { return hn::Load(df, p); }
HWY_INLINE void store(vec v, float* p) { hn::Store(v, df, p); }

HWY_INLINE ivec select(mask m, ivec yes, ivec no)
{
    return hn::IfThenElse(hn::RebindMask(di, m), yes, no);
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

//! One complex number per lane.
struct cvec {
    vec re, im;
};

HWY_INLINE cvec operator-(cvec a, cvec b) { return { a.re - b.re, a.im - b.im }; }
HWY_INLINE cvec operator*(cvec a, vec b) { return { a.re * b, a.im * b }; }
HWY_INLINE cvec conj(cvec a) { return { a.re, hn::Neg(a.im) }; }

HWY_INLINE cvec operator*(cvec a, cvec b)
{
    return { hn::NegMulAdd(a.im, b.im, a.re * b.re),
             hn::MulAdd(a.im, b.re, a.re * b.im) };
}

//! c - a b
HWY_INLINE cvec minus_product(cvec c, cvec a, cvec b)
{
    return { hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, c.re)),
             hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, c.im)) };
}

//! c + a* b
HWY_INLINE cvec plus_conj_product(cvec c, cvec a, cvec b)
{
    return { hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
             hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im)) };
}

//! c + Re(a* b)
HWY_INLINE vec plus_dot(vec c, cvec a, cvec b)
{
    return hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c));
}

HWY_INLINE vec norm(cvec a) { return hn::MulAdd(a.im, a.im, a.re * a.re); }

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
        name = select(value < best, all_index(its_name), name);
        second = hn::Min(second, hn::Max(best, value));
        best = hn::Min(best, value);
    }
};

//! A vector-sized struct for each vector of a batch, readable one codeword at a time.
template <class T>
class batch_of
{
public:
    HWY_INLINE T& operator[](size_t codeword) { return d_items[codeword / lanes]; }

    //! One codeword's problem, copied to every lane.
    HWY_INLINE T spread(size_t codeword) const
    {
        const auto* from = reinterpret_cast<const char*>(&d_items[codeword / lanes]) +
                           codeword % lanes * sizeof(float);
        T result;
        auto* to = reinterpret_cast<vec*>(&result);
        HWY_UNROLL(32)
        for (size_t i = 0; i < sizeof(T) / sizeof(vec); i++) {
            float value = 0;
            std::memcpy(&value, from + i * sizeof(vec), sizeof(value));
            to[i] = all(value);
        }
        return result;
    }

private:
    T d_items[max_batch / lanes];
};
