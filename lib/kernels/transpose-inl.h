// SPDX-License-Identifier: GPL-3.0-or-later
// Between codewords that follow each other in memory and one codeword per lane.

#if HWY_TARGET != HWY_SCALAR
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag d, const hn::TFromD<Tag>* p, size_t step)
{
    constexpr size_t blocks = hn::MaxLanes(Tag()) * sizeof(*p) / 16;
    if constexpr (blocks == 1) {
        return hn::LoadU(d, p);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(d,
                           load_blocks(half, p + blocks / 2 * step, step),
                           load_blocks(half, p, step));
    }
}

//! Stores each 128-bit block of `v`, `step` values apart.
template <class Tag>
HWY_INLINE void store_blocks(Tag d, hn::Vec<Tag> v, float* p, size_t step)
{
    constexpr size_t blocks = hn::MaxLanes(Tag()) / 4;
    if constexpr (blocks == 1) {
        hn::StoreU(v, d, p);
    } else {
        const hn::Half<Tag> half;
        store_blocks(half, hn::LowerHalf(half, v), p, step);
        store_blocks(half, hn::UpperHalf(half, v), p + blocks / 2 * step, step);
    }
}

//! A 4x4 transpose within each 128-bit block.
HWY_INLINE void transpose_blocks(vec (&v)[4])
{
    const vec ac0 = hn::InterleaveLower(df, v[0], v[2]),
              ac1 = hn::InterleaveUpper(df, v[0], v[2]);
    const vec bd0 = hn::InterleaveLower(df, v[1], v[3]),
              bd1 = hn::InterleaveUpper(df, v[1], v[3]);
    v[0] = hn::InterleaveLower(df, ac0, bd0);
    v[1] = hn::InterleaveUpper(df, ac0, bd0);
    v[2] = hn::InterleaveLower(df, ac1, bd1);
    v[3] = hn::InterleaveUpper(df, ac1, bd1);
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
    vec four[4];
    for (size_t i = 0; i < 4; i++)
        four[i] = load_blocks(df, p + i * step, 4 * step);
    transpose_blocks(four);
    first = { four[0], four[1] };
    second = { four[2], four[3] };
#endif
}

//! The reverse of load_two().
HWY_INLINE void store_two(cvec first, cvec second, std::complex<float>* to, size_t stride)
{
    auto* p = reinterpret_cast<float*>(to);
    const size_t step = 2 * stride;
    vec four[4] = { first.re, first.im, second.re, second.im };
#if HWY_TARGET == HWY_SCALAR
    static_cast<void>(step);
    for (size_t i = 0; i < 4; i++)
        p[i] = hn::GetLane(four[i]);
#else
    transpose_blocks(four);
    for (size_t i = 0; i < 4; i++)
        store_blocks(df, four[i], p + i * step, 4 * step);
#endif
}

//! Writes the low `count` bytes of each lane, the least first.
template <size_t count>
HWY_INLINE void store_bytes(ivec packed, uint8_t* to)
{
    // Little-endian, as Highway requires.
    alignas(64) int32_t words[lanes];
    hn::Store(packed, di, words);
    for (size_t i = 0; i < lanes; i++)
        std::memcpy(to + i * count, words + i, count);
}

//! The lanes that a V holds: all of them, or one part in double precision.
template <class V>
HWY_INLINE complex_lanes<V> part_of(cvec x, [[maybe_unused]] size_t part)
{
    if constexpr (std::is_same_v<V, vec>) {
        return x;
    } else {
        const hn::DFromV<V> d;
#if HWY_TARGET == HWY_SCALAR
        return { hn::PromoteTo(d, x.re), hn::PromoteTo(d, x.im) };
#else
        const hn::Half<float_tag> half;
        if (part == 0)
            return { hn::PromoteTo(d, hn::LowerHalf(half, x.re)),
                     hn::PromoteTo(d, hn::LowerHalf(half, x.im)) };
        return { hn::PromoteTo(d, hn::UpperHalf(half, x.re)),
                 hn::PromoteTo(d, hn::UpperHalf(half, x.im)) };
#endif
    }
}
