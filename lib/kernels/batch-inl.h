// SPDX-License-Identifier: GPL-3.0-or-later
// Between one codeword per lane and one codeword at a time. A T here is a struct of
// nothing but vectors, each of which holds one number of every lane's codeword.

//! One lane of `item`, copied to every lane.
template <class T>
HWY_INLINE T spread(const T& item, size_t lane)
{
    const auto* from = reinterpret_cast<const vec*>(&item);
    T result;
    auto* to = reinterpret_cast<vec*>(&result);
    HWY_UNROLL(32)
    for (size_t i = 0; i < sizeof(T) / sizeof(vec); i++)
        to[i] = all(lane_of(from[i], lane));
    return result;
}

//! A T for each vector of a batch.
template <class T>
class batch_of
{
public:
    HWY_INLINE T& operator[](size_t codeword) { return d_items[codeword / lanes]; }

    //! One codeword's problem, copied to every lane.
    HWY_INLINE T one(size_t codeword) const
    {
        return spread(d_items[codeword / lanes], codeword % lanes);
    }

private:
    T d_items[max_batch / lanes];
};

//! For each mask of n lanes, the lanes that it picks.
template <size_t n>
constexpr std::array<std::array<uint8_t, n>, 1 << n> all_orders()
{
    std::array<std::array<uint8_t, n>, 1 << n> orders{};
    for (size_t bits = 0; bits < orders.size(); bits++)
        for (size_t lane = 0, count = 0; lane < n; lane++)
            if ((bits >> lane & 1) != 0)
                orders[bits][count++] = static_cast<uint8_t>(lane);
    return orders;
}

/*!
 * Moves the lanes that a mask picks to the front of a vector. Without AVX-512, Highway
 * 1.0's Compress() copies a table of up to 1 kB to the stack on each call.
 */
class lane_packer
{
public:
    explicit HWY_INLINE lane_packer(mask picked)
        : d_picked(picked), d_bits(mask_bits(picked))
    {
    }

    HWY_INLINE size_t count() const { return hwy::PopCount(d_bits); }

    //! Writes a whole vector, whose lanes after the first count() are any of the others.
    template <class V, class T>
    HWY_INLINE void store(V values, T* to) const
    {
        const hn::DFromV<V> d;
#if HWY_TARGET <= HWY_AVX3
        values = hn::Compress(values, hn::RebindMask(d, d_picked));
#elif HWY_TARGET != HWY_SCALAR
        static constexpr auto orders = all_orders<lanes>();
        const hn::Rebind<uint8_t, int_tag> bytes;
        const ivec order = hn::PromoteTo(di, hn::LoadU(bytes, orders[d_bits].data()));
        values = hn::TableLookupLanes(values, hn::IndicesFromVec(d, order));
#endif
        hn::StoreU(values, d, to);
    }

private:
    [[maybe_unused]] mask d_picked;
    uint64_t d_bits;
};

//! The Ts of some of a batch's codewords, packed into as few vectors as hold them.
template <class T>
class packed_batch
{
public:
    //! Takes the picked lanes of a vector of codewords.
    HWY_INLINE void append(const T& item, ivec codewords, mask picked)
    {
        const lane_packer packer(picked);
        const size_t count = d_count;
        const auto* from = reinterpret_cast<const vec*>(&item);
        HWY_UNROLL(32)
        for (size_t i = 0; i < fields; i++)
            packer.store(from[i], d_values[i] + count);
        packer.store(codewords, d_codewords + count);
        d_count = count + packer.count();
    }

    //! Fills the last vector with zeros, and returns how many codewords there are.
    HWY_INLINE size_t close()
    {
        const size_t count = d_count;
        for (auto& field : d_values)
            hn::StoreU(hn::Zero(df), df, field + count);
        hn::StoreU(hn::Zero(di), di, d_codewords + count);
        return count;
    }

    //! Those from position `at`, a multiple of `lanes`.
    HWY_INLINE T vector(size_t at) const
    {
        T result;
        auto* to = reinterpret_cast<vec*>(&result);
        HWY_UNROLL(32)
        for (size_t i = 0; i < fields; i++)
            to[i] = load(d_values[i] + at);
        return result;
    }

    HWY_INLINE ivec codewords(size_t at) const { return hn::Load(di, d_codewords + at); }

    HWY_INLINE size_t size() const { return d_count; }

    //! The first number of the T at any position, in every lane.
    HWY_INLINE vec one(size_t at) const { return all(d_values[0][at]); }

    HWY_INLINE size_t codeword(size_t at) const
    {
        return static_cast<size_t>(d_codewords[at]);
    }

private:
    static constexpr size_t fields = sizeof(T) / sizeof(vec),
                            capacity = max_batch + granule;
    alignas(64) float d_values[fields][capacity];
    alignas(64) int32_t d_codewords[capacity];
    size_t d_count = 0;
};

//! Lane i of the result is the least lane of vectors[i].
template <size_t count = lanes>
HWY_INLINE vec least_of_each(const vec* vectors)
{
#if HWY_TARGET != HWY_SCALAR
    if constexpr (count > 1) {
        const vec low = least_of_each<count / 2>(vectors);
        const vec high = least_of_each<count / 2>(vectors + count / 2);
        return lower(hn::ConcatEven(df, high, low), hn::ConcatOdd(df, high, low));
    }
#endif
    return vectors[0];
}

//! Lane i of vector j in `from` becomes lane j of vector i in `to`.
template <size_t done = 1>
HWY_INLINE void transpose(const vec* from, vec* to)
{
#if HWY_TARGET != HWY_SCALAR
    if constexpr (done < lanes) {
        vec next[lanes];
        for (size_t i = 0; i < lanes / 2; i++) {
            next[i] = hn::ConcatEven(df, from[2 * i + 1], from[2 * i]);
            next[lanes / 2 + i] = hn::ConcatOdd(df, from[2 * i + 1], from[2 * i]);
        }
        return transpose<2 * done>(next, to);
    }
#endif
    for (size_t i = 0; i < lanes; i++)
        to[i] = from[i];
}
