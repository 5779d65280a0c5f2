// SPDX-License-Identifier: GPL-3.0-or-later
// What the hard-decision searches share.

//! Asks for the input of `count` codewords from `first`. Past its end, that is harmless.
HWY_INLINE void prefetch(const observation& in, size_t first, size_t count)
{
    constexpr size_t line = 64 / sizeof(std::complex<float>);
    for (size_t i = 0; i < 2 * in.n_rx * count; i += line)
        hwy::Prefetch(in.h + 2 * in.n_rx * first + i);
    for (size_t rx = 0; rx < in.n_rx; rx++)
        for (size_t i = 0; i < in.y_stride * count; i += line)
            hwy::Prefetch(in.y[rx] + in.y_stride * first + i);
}

//! Writes the labels of `symbols` point indices for each lane's codeword.
template <size_t symbols>
HWY_INLINE void
store_labels(const search_plan& plan, const ivec (&index)[symbols], uint8_t* labels)
{
    ivec packed = lookup(di, plan.label, plan.points.size, index[symbols - 1]);
    for (size_t k = symbols - 1; k-- > 0;)
        packed = hn::Or(hn::ShiftLeft<8>(packed),
                        lookup(di, plan.label, plan.points.size, index[k]));
    store_bytes<symbols>(packed, labels);
}

//! The codewords that are still open, each with its bound.
using open_list = packed_batch<vec>;

//! The outer pair chosen for each codeword of a batch.
class outer_choices
{
public:
    static HWY_INLINE size_t name(size_t row, size_t column)
    {
        return row * max_points + column;
    }

    //! The same for a vector of consecutive columns.
    static HWY_INLINE void name_columns(ranking& rank)
    {
        rank.name = rank.name + indices_from(0);
    }

    HWY_INLINE void propose(size_t first, ivec row, ivec column, mask unfit)
    {
        hn::Store(hn::ShiftLeft<8>(row) + column, di, d_names + first);
        d_unknown.add(first, mask_bits(unfit));
    }

    //! Gives one codeword a better pair, by its name.
    HWY_INLINE void improve(size_t codeword, int32_t pair) { d_names[codeword] = pair; }

    HWY_INLINE ivec rows(size_t first) const
    {
        return hn::ShiftRight<8>(hn::Load(di, d_names + first));
    }

    HWY_INLINE ivec columns(size_t first) const
    {
        return hn::And(hn::Load(di, d_names + first), all_index(max_points - 1));
    }

    //! Takes the winner of a search that had one column per lane. `limit` is the best
    //! metric plus the tolerance. False on a near tie, which needs report_tie().
    HWY_INLINE bool settle(size_t codeword, const ranking& rank, vec limit)
    {
        const uint64_t winners = mask_bits(rank.best <= limit);
        if (HWY_UNLIKELY(winners == 0))
            return false;
        std::memcpy(d_names + codeword,
                    reinterpret_cast<const int32_t*>(&rank.name) + lowest_bit(winners),
                    sizeof(int32_t));
        return hwy::PopCount(winners) == 1 && hn::AllFalse(df, rank.second <= limit);
    }

    //! The outer pairs in a near tie. The sphere decoder is ten times faster if told
    //! them.
    class tie
    {
    public:
        //! Adds the lanes at or under `limit`. `names` are those of the lanes' pairs.
        HWY_INLINE void add(vec metrics, vec limit, ivec names)
        {
            alignas(64) int32_t pairs[lanes];
            hn::Store(names, di, pairs);
            for (uint64_t bits = mask_bits(metrics <= limit); bits != 0; bits &= bits - 1)
                if (d_count++ < doubts::max_tied)
                    d_pairs[d_count - 1] = pairs[lowest_bit(bits)];
        }

    private:
        friend outer_choices;
        int32_t d_pairs[doubts::max_tied];
        size_t d_count = 0;
    };

    HWY_INLINE void report_tie(size_t codeword, const tie& found, doubts& doubt)
    {
        doubt.add(codeword, 1);
        if (found.d_count == 0 || found.d_count > doubts::max_tied) {
            d_unknown.add(codeword, 1);
            return;
        }
        d_tied.add(codeword, 1);
        d_names[codeword] = found.d_pairs[0];
        for (size_t k = 0; k < doubts::max_tied; k++)
            d_rivals[codeword][k] = found.d_pairs[k < found.d_count ? k : 0];
    }

    //! Reports the rivals, if known, of each doubt in a vector of codewords. `swapped`
    //! has a bit for each whose row is s4.
    HWY_INLINE void
    narrow(const search_plan& plan, size_t first, uint64_t swapped, doubts& doubt) const
    {
        const uint64_t known = doubt.words[first / 64] & ~d_unknown.words[first / 64];
        for (uint64_t bits = known >> (first % 64) & ((uint64_t{ 1 } << lanes) - 1);
             bits != 0;
             bits &= bits - 1) {
            const size_t lane = lowest_bit(bits), i = first + lane,
                         row_symbol = swapped >> lane & 1;
            doubt.narrowed.add(i, 1);
            for (size_t k = 0; k < doubts::max_tied; k++) {
                const int32_t pair = d_tied.has(i) ? d_rivals[i][k] : d_names[i];
                doubt.rivals[i][row_symbol][k] =
                    static_cast<uint8_t>(plan.label[pair / max_points]);
                doubt.rivals[i][1 - row_symbol][k] =
                    static_cast<uint8_t>(plan.label[pair % max_points]);
            }
        }
    }

private:
    alignas(64) int32_t d_names[max_batch];
    int32_t d_rivals[max_batch][doubts::max_tied]; //!< set for those in d_tied
    codeword_set d_tied, d_unknown;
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
