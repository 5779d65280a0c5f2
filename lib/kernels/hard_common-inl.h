// SPDX-License-Identifier: GPL-3.0-or-later
// What the hard-decision searches share.

//! Writes the labels of `symbols` point indices for each lane's codeword.
template <size_t symbols>
HWY_INLINE void
store_labels(const search_plan& plan, const ivec (&index)[symbols], uint8_t* labels)
{
    ivec packed = lookup(di, plan.label, plan.points.size, index[symbols - 1]);
    for (size_t k = symbols - 1; k-- > 0;)
        packed = hn::Or(hn::ShiftLeft<8>(packed),
                        lookup(di, plan.label, plan.points.size, index[k]));
    // Little-endian, as Highway requires.
    alignas(64) int32_t words[lanes];
    hn::Store(packed, di, words);
    for (size_t i = 0; i < lanes; i++)
        std::memcpy(labels + i * symbols, words + i, symbols);
}

//! The outer pair chosen for each codeword of a batch, and which are still open.
class outer_choices
{
public:
    static HWY_INLINE size_t name(size_t row, size_t column)
    {
        return row * max_points + column;
    }

    HWY_INLINE void propose(size_t first, ivec row, ivec column, mask open)
    {
        hn::Store(hn::ShiftLeft<8>(row) + column, di, d_names + first);
        d_open.add(first, mask_bits(open));
    }

    HWY_INLINE ivec rows(size_t first) const
    {
        return hn::ShiftRight<8>(hn::Load(di, d_names + first));
    }

    HWY_INLINE ivec columns(size_t first) const
    {
        return hn::And(hn::Load(di, d_names + first), all_index(max_points - 1));
    }

    //! Lists the open codewords and returns how many there are.
    HWY_INLINE size_t list_open(uint8_t* codewords) const
    {
        size_t count = 0;
        for (size_t word = 0; word < max_batch / 64; word++)
            for (uint64_t bits = d_open.words[word]; bits != 0; bits &= bits - 1)
                codewords[count++] = static_cast<uint8_t>(64 * word + lowest_bit(bits));
        return count;
    }

    //! Takes the winner of a search that had one column per lane. False on a near tie.
    HWY_INLINE bool settle(size_t codeword, const ranking& rank, vec tolerance)
    {
        const vec limit = hn::MinOfLanes(df, rank.best) + tolerance;
        const uint64_t winners = mask_bits(rank.best <= limit);
        alignas(64) int32_t names[lanes];
        hn::Store(rank.name + hn::Iota(di, 0), di, names);
        if (HWY_UNLIKELY(hwy::PopCount(winners) != 1 ||
                         !hn::AllFalse(df, rank.second <= limit)))
            return false;
        d_names[codeword] = names[lowest_bit(winners)];
        return true;
    }

private:
    alignas(64) int32_t d_names[max_batch];
    doubts d_open;
};

//! Decides layers 0 and 1 for their targets. Returns the lanes with a near tie.
template <size_t n, class Slicer>
HWY_INLINE mask decide_inner(const search_plan& plan,
                             const Slicer& slicer,
                             const layered_problem<n>& problem,
                             cvec t0,
                             cvec t1,
                             vec tolerance,
                             ivec* index)
{
    const cvec shifted = slicer.shift(t0);
    ranking rank;
    for (size_t i = 0; i < plan.points.size; i++)
        rank.offer(problem.inner_at(plan, slicer, shifted, t1, i), i);
    const location bottom = slicer.locate(
        minus_product(t0, problem.l(0, 1), lookup_point(plan.points, rank.name)));
    index[0] = bottom.index;
    index[1] = rank.name;
    return hn::Min(rank.second - rank.best, problem.d[0] * bottom.gap) <= tolerance;
}
