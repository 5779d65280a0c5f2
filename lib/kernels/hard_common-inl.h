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

    HWY_INLINE void propose(size_t first, ivec row, ivec column, mask open, mask unfit)
    {
        const ivec names = hn::ShiftLeft<8>(row) + column;
        hn::Store(names, di, d_names + first);
        hn::Store(select(unfit, hn::Set(di, unknown), names), di, d_rivals + first);
        d_open.add(first, mask_bits(hn::AndNot(unfit, open)));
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
        const size_t count = hwy::PopCount(winners);
        if (HWY_UNLIKELY(count == 0 || count > 2 ||
                         !hn::AllFalse(df, rank.second <= limit))) {
            d_rivals[codeword] = unknown;
            return false;
        }
        d_names[codeword] = d_rivals[codeword] = names[lowest_bit(winners)];
        if (HWY_UNLIKELY(count == 2))
            d_rivals[codeword] = names[lowest_bit(winners & (winners - 1))];
        return count == 1;
    }

    //! Reports the one rival, if known, of each doubt in a vector of codewords. `swapped`
    //! has a bit for each whose row is s4.
    HWY_INLINE void
    narrow(const search_plan& plan, size_t first, uint64_t swapped, doubts& doubt) const
    {
        for (uint64_t bits =
                 doubt.words[first / 64] >> (first % 64) & ((uint64_t{ 1 } << lanes) - 1);
             bits != 0;
             bits &= bits - 1) {
            const size_t lane = lowest_bit(bits), i = first + lane,
                         row_symbol = swapped >> lane & 1;
            if (d_rivals[i] == unknown)
                continue;
            doubt.narrowed.add(i, 1);
            doubt.rivals[i][row_symbol] =
                static_cast<uint8_t>(plan.label[d_rivals[i] / max_points]);
            doubt.rivals[i][1 - row_symbol] =
                static_cast<uint8_t>(plan.label[d_rivals[i] % max_points]);
        }
    }

private:
    static constexpr int32_t unknown = -1;
    alignas(64) int32_t d_names[max_batch], d_rivals[max_batch];
    codeword_set d_open;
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
