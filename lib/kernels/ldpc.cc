// SPDX-License-Identifier: GPL-3.0-or-later
// One block at a time, with the checks of a layer across 16-bit lanes.
#include "kernels/ldpc.h"
#include "kernels/dispatch.h"
#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ldpc.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<int16_t> d;
using vec = hn::Vec<decltype(d)>;
constexpr size_t lanes = hn::MaxLanes(d);

// No bit is in more than 12 checks, so no sum can overflow, and none needs to saturate.
// Saturated sums would lose a bit's own LLR, and give an error floor. Messages may grow
// past the channel's limit, so that checks can overrule any input.
constexpr int channel_limit = 64 * fixed_llrs::unit, message_limit = 2 * channel_limit;
static_assert(channel_limit + ldpc_graph::max_layers * message_limit <= INT16_MAX);

HWY_INLINE vec all(size_t value) { return hn::Set(d, static_cast<int16_t>(value)); }

ldpc_shortage run_quantise(const float* llrs, size_t count, float gain, fixed_llrs& out)
{
    // The entropy of a bit falls from 1 to nearly 0 along a line, as its LLR rises to
    // this.
    constexpr int certain = 9 * fixed_llrs::unit / 2;
    const hn::ScalableTag<float> df;
    const hn::RebindToSigned<decltype(df)> di;
    const hn::Rebind<int16_t, decltype(df)> narrow;
    constexpr size_t width = hn::MaxLanes(df);
    const auto factor = hn::Set(df, -gain * fixed_llrs::unit),
               limit = hn::Set(df, channel_limit);
    auto known = hn::Zero(di), heard = hn::Zero(di);
    const auto convert = [&](const float* from, size_t at) HWY_ATTR {
        const auto llr = hn::LoadU(df, from);
        // Written so that NaN fails.
        const auto present = hn::Abs(llr) > hn::Zero(df);
        heard = heard - hn::BitCast(di, hn::VecFromMask(df, present));
        const auto scaled = hn::IfThenElseZero(present, llr * factor);
        const auto steps =
            hn::NearestInt(hn::Min(hn::Max(scaled, hn::Neg(limit)), limit));
        known = known + hn::Min(hn::Abs(steps), hn::Set(di, certain));
        hn::Store(
            hn::DemoteTo(narrow, steps), narrow, out.values + fixed_llrs::margin + at);
    };
    size_t at = 0;
    for (; at + width <= count; at += width)
        convert(llrs + at, at);
    float tail[width] = {};
    std::copy(llrs + at, llrs + count, tail);
    convert(tail, at);
    std::fill_n(out.values, fixed_llrs::margin, 0);
    std::fill_n(out.values + fixed_llrs::margin + count, lanes, 0);
    const auto bits = static_cast<float>(hn::GetLane(hn::SumOfLanes(di, heard)));
    const auto steps = static_cast<float>(hn::GetLane(hn::SumOfLanes(di, known)));
    return { static_cast<float>(count) - bits, bits - steps / certain };
}

//! A constant lift lets the loops over vectors unroll.
template <size_t lift>
class layered_decoder
{
public:
    HWY_INLINE layered_decoder(const ldpc_graph& graph, const fixed_llrs& llrs)
        : d_graph(graph)
    {
        for (size_t column = 0; column < ldpc_graph::columns; column++)
            for (size_t i = vectors; i-- > 0;) {
                const size_t at = wrapped(graph.rotation[column] + i * lanes);
                const int16_t* from =
                    llrs.values + fixed_llrs::margin + column * lift + at;
                const vec rotated = hn::IfThenElse(first_lanes(lift - at),
                                                   hn::LoadU(d, from),
                                                   hn::LoadU(d, from - lift));
                write(column * stride, i, rotated);
            }
        for (size_t e = 0; e < ldpc_graph::max_edges; e += lanes) {
            const vec start = hn::LoadU(d, graph.column + e) * all(stride);
            hn::Store(start, d, d_starts + e);
            for (size_t i = 0; i < vectors; i++) {
                hn::Store(start + wrapped(hn::LoadU(d, graph.offset_in_turn + e), i),
                          d,
                          d_in_turn[i] + e);
                hn::Store(start + wrapped(hn::LoadU(d, graph.offset_at_rest + e), i),
                          d,
                          d_at_rest[i] + e);
            }
        }
    }

    //! Before the first there are no messages to take back.
    template <bool first>
    HWY_INLINE void iterate()
    {
        for (size_t layer = 0; layer < d_graph.layers; layer++) {
            const size_t begin = d_graph.first_edge[layer],
                         end = d_graph.first_edge[layer + 1];
            check checks[vectors];
            constexpr size_t rest = vectors % group, grouped = vectors - rest;
            for (size_t i = 0; i < grouped; i += group)
                listen<first, group>(begin, end, i, checks + i);
            if constexpr (rest != 0) {
                listen<first, rest>(begin, end, grouped, checks + grouped);
                answer<rest>(begin, end, grouped, checks + grouped);
            }
            for (size_t i = grouped; i > 0; i -= group)
                answer<group>(begin, end, i - group, checks + i - group);
        }
    }

    //! It stops at the first check that fails, so only success costs a whole pass.
    HWY_INLINE bool checks_hold() const
    {
        for (size_t layer = 0; layer < d_graph.layers; layer++)
            for (size_t i = 0; i < vectors; i++) {
                vec parity = hn::Zero(d);
                for (size_t e = d_graph.first_edge[layer];
                     e < d_graph.first_edge[layer + 1];
                     e++)
                    parity =
                        hn::Xor(parity, hn::LoadU(d, d_posteriors + d_at_rest[i][e]));
                if (!hn::AllFalse(
                        d, hn::And(first_lanes(lift - i * lanes), parity < hn::Zero(d))))
                    return false;
            }
        return true;
    }

    HWY_INLINE void recall(const ldpc_memory& memory)
    {
        static_assert(sizeof(d_slots) <= sizeof(memory.messages));
        std::memcpy(static_cast<void*>(d_slots), memory.messages, slot_bytes());
    }

    HWY_INLINE void remember(const fixed_llrs& llrs, ldpc_memory& memory) const
    {
        std::memcpy(memory.messages, d_slots, slot_bytes());
        for (size_t column = 0; column < ldpc_graph::columns; column++) {
            int16_t* out = memory.extrinsic + column * lift;
            const int16_t* rotated = d_posteriors + column * stride;
            std::rotate_copy(
                rotated, rotated + lift - d_graph.rotation[column], rotated + lift, out);
        }
        for (size_t bit = 0; bit < ldpc_graph::columns * lift; bit++)
            memory.extrinsic[bit] = static_cast<int16_t>(
                memory.extrinsic[bit] - llrs.values[fixed_llrs::margin + bit]);
    }

    HWY_INLINE void write_bits(uint8_t* bits) const
    {
        const size_t columns = ldpc_graph::columns - d_graph.layers;
        const hn::Rebind<uint8_t, decltype(d)> bytes;
        uint8_t padded[ldpc_graph::columns * lift];
        for (size_t column = 0; column < columns; column++)
            for (size_t i = 0; i < vectors; i++) {
                const size_t at = wrapped(lift - d_graph.rotation[column] + i * lanes);
                const vec signs =
                    hn::ShiftRight<15>(hn::LoadU(d, d_posteriors + column * stride + at));
                hn::StoreU(hn::DemoteTo(bytes, hn::Neg(signs)),
                           bytes,
                           padded + column * lift + i * lanes);
            }
        std::memcpy(bits, padded, columns * lift);
    }

private:
    // A column's first vector is repeated after its last bit, so that a vector can be
    // loaded from any of its bits. The lanes past `lift` hold junk, which never reaches
    // another lane.
    static constexpr size_t vectors = (lift + lanes - 1) / lanes;
    static constexpr size_t stride = (vectors + 1) * lanes;
    //! Vectors that share one loop over the edges. Three fit in 16 registers.
    static constexpr size_t group = 3;

    HWY_INLINE size_t slot_bytes() const
    {
        return d_graph.first_edge[d_graph.layers] * sizeof(d_slots[0]);
    }

    static HWY_INLINE hn::Mask<decltype(d)> first_lanes(size_t count)
    {
        return hn::FirstN(d, HWY_MIN(count, lanes));
    }

    //! A position of up to twice the lift, within its column.
    static HWY_INLINE size_t wrapped(size_t at) { return at < lift ? at : at - lift; }

    //! The same for offsets, moved on by a number of vectors.
    static HWY_INLINE vec wrapped(vec offsets, size_t steps)
    {
        const vec at = offsets + all(steps * lanes);
        return hn::IfThenElse(at < all(lift), at, at - all(lift));
    }

    //! Vector 0 must go last, since its copy overwrites the last one's junk.
    HWY_INLINE void write(size_t start, size_t vector, vec llrs)
    {
        hn::Store(llrs, d, d_posteriors + start + vector * lanes);
        if (vector == 0)
            hn::StoreU(llrs, d, d_posteriors + start + lift);
    }

    //! What a vector of checks has heard from its bits.
    struct check {
        vec least, second, signs;
    };

    //! For `count` vectors of a layer's checks from `vector`. It leaves what each edge
    //! brought in that edge's slot.
    template <bool first, size_t count>
    HWY_INLINE void listen(size_t begin, size_t end, size_t vector, check* out)
    {
        check c[count];
        for (check& one : c)
            one = { all(message_limit), all(message_limit), hn::Zero(d) };
        for (size_t e = begin; e < end; e++)
            for (size_t i = 0; i < count; i++) {
                vec& slot = d_slots[e][vector + i];
                const vec posterior =
                    hn::LoadU(d, d_posteriors + d_in_turn[vector + i][e]);
                const vec heard = first ? posterior : posterior - slot;
                const vec size = hn::Abs(heard);
                slot = heard;
                c[i] = { hn::Min(c[i].least, size),
                         hn::Min(c[i].second, hn::Max(c[i].least, size)),
                         hn::Xor(c[i].signs, heard) };
            }
        for (size_t i = 0; i < count; i++)
            out[i] = c[i];
    }

    /*!
     * The minimum overstates the sum-product message, by ln 2 at most for two inputs. An
     * offset of 1/2 is the usual correction. It may take half of a weak message at most,
     * which keeps such messages alive.
     */
    static HWY_INLINE vec corrected(vec minimum)
    {
        return hn::Max(minimum - all(fixed_llrs::unit / 2), hn::ShiftRight<1>(minimum));
    }

    //! `value`, negated where `sign` is negative.
    static HWY_INLINE vec times_sign(vec value, vec sign)
    {
        const vec negative = hn::ShiftRight<15>(sign);
        return hn::Xor(value, negative) - negative;
    }

    //! Sends each edge its message, which then takes the slot.
    template <size_t count>
    HWY_INLINE void answer(size_t begin, size_t end, size_t vector, const check* c)
    {
        vec least[count], to_least[count], to_others[count];
        for (size_t i = 0; i < count; i++) {
            least[i] = c[i].least;
            to_least[i] = times_sign(corrected(c[i].second), c[i].signs);
            to_others[i] = times_sign(corrected(c[i].least), c[i].signs);
        }
        for (size_t e = begin; e < end; e++) {
            const auto start = static_cast<size_t>(d_starts[e]);
            for (size_t i = count; i-- > 0;) {
                vec& slot = d_slots[e][vector + i];
                const vec heard = slot;
                const vec message = times_sign(
                    hn::IfThenElse(hn::Abs(heard) == least[i], to_least[i], to_others[i]),
                    heard);
                slot = message;
                write(start, vector + i, heard + message);
            }
        }
    }

    const ldpc_graph& d_graph;
    alignas(64) int16_t d_posteriors[ldpc_graph::columns * stride];
    // Places in d_posteriors: where each edge's column starts, and where each vector of
    // it is read at the graph's two offsets.
    alignas(64) int16_t d_starts[ldpc_graph::max_edges];
    alignas(64) int16_t d_in_turn[vectors][ldpc_graph::max_edges];
    alignas(64) int16_t d_at_rest[vectors][ldpc_graph::max_edges];
    vec d_slots[ldpc_graph::max_edges][vectors];
};

template <size_t lift>
HWY_NOINLINE ldpc_outcome decode_lifted(const ldpc_graph& graph,
                                        const fixed_llrs& llrs,
                                        ldpc_effort effort,
                                        uint8_t* bits,
                                        ldpc_memory* memory)
{
    fixed_llrs posteriors;
    if (memory) {
        posteriors = llrs;
        for (size_t bit = 0; bit < ldpc_graph::columns * lift; bit++)
            posteriors.values[fixed_llrs::margin + bit] = static_cast<int16_t>(
                llrs.values[fixed_llrs::margin + bit] + memory->extrinsic[bit]);
    }
    layered_decoder<lift> decoder(graph, memory ? posteriors : llrs);
    if (memory)
        decoder.recall(*memory);
    ldpc_outcome outcome{ decoder.checks_hold(), 0 };
    while (!(outcome.checks_hold && effort.stops_early) &&
           outcome.iterations < effort.iterations) {
        if (outcome.iterations++ == 0 && !memory)
            decoder.template iterate<true>();
        else
            decoder.template iterate<false>();
        outcome.checks_hold = decoder.checks_hold();
    }
    decoder.write_bits(bits);
    if (memory)
        decoder.remember(llrs, *memory);
    return outcome;
}

ldpc_outcome run_decode(const ldpc_graph& graph,
                        const fixed_llrs& llrs,
                        ldpc_effort effort,
                        uint8_t* bits,
                        ldpc_memory* memory)
{
    const auto decode = graph.lift == 27   ? decode_lifted<27>
                        : graph.lift == 54 ? decode_lifted<54>
                                           : decode_lifted<81>;
    return decode(graph, llrs, effort, bits, memory);
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

ldpc_shortage ldpc_quantise(const float* llrs, size_t count, float gain, fixed_llrs& out)
{
    static constexpr decltype(&ldpc_quantise) table[] = STBC_KERNEL_TABLE(run_quantise);
    return table[active_backend()](llrs, count, gain, out);
}

ldpc_outcome ldpc_decode(const ldpc_graph& graph,
                         const fixed_llrs& llrs,
                         ldpc_effort effort,
                         uint8_t* bits,
                         ldpc_memory* memory)
{
    static constexpr decltype(&ldpc_decode) table[] = STBC_KERNEL_TABLE(run_decode);
    return table[active_backend()](graph, llrs, effort, bits, memory);
}

} // namespace gr::stbc::kernels
#endif
