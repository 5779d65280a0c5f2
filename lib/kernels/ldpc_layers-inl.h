// SPDX-License-Identifier: GPL-3.0-or-later
// Layered offset min-sum on one block, with the checks of a layer across the lanes.

constexpr hn::ScalableTag<int16_t> d16;
using vec16 = hn::Vec<decltype(d16)>;

HWY_INLINE vec16 all16(size_t value) { return hn::Set(d16, static_cast<int16_t>(value)); }

constexpr int channel_limit = 64 * fixed_llrs::unit;

// No bit is in more than 12 checks, so no sum can overflow, and none needs to saturate.
// Messages may grow past the channel's limit, so that checks can overrule any input.
struct wide_arithmetic {
    using value = int16_t;
    static constexpr value unit = fixed_llrs::unit, message_limit = 2 * channel_limit;
    static_assert(channel_limit + ldpc_graph::max_layers * message_limit <= INT16_MAX);

    static HWY_INLINE vec16 plus(vec16 a, vec16 b) { return a + b; }
    static HWY_INLINE vec16 minus(vec16 a, vec16 b) { return a - b; }

    /*!
     * The minimum overstates the sum-product message, by ln 2 at most for two inputs. An
     * offset of 1/2 is the usual correction. It may take half of a weak message at most,
     * which keeps such messages alive.
     */
    static HWY_INLINE vec16 corrected(vec16 minimum)
    {
        return hn::Max(minimum - all16(unit / 2), hn::ShiftRight<1>(minimum));
    }
};

// A saturated sum loses its bit's own LLR. That would give an error floor, were a block
// that fails not decoded again with wide arithmetic.
struct narrow_arithmetic {
    using value = int8_t;
    using vec = hn::Vec<hn::ScalableTag<value>>;
    static constexpr value unit = 4, message_limit = 8 * unit;

    static HWY_INLINE vec plus(vec a, vec b) { return hn::SaturatedAdd(a, b); }
    static HWY_INLINE vec minus(vec a, vec b) { return hn::SaturatedSub(a, b); }

    static HWY_INLINE vec corrected(vec minimum)
    {
        const vec offset = hn::Set(hn::DFromV<vec>(), unit / 2);
        return hn::Max(minimum, offset) - offset;
    }
};

//! A constant lift lets the loops over vectors unroll.
template <size_t lift, class Arithmetic>
class layered_decoder
{
    using value = typename Arithmetic::value;
    using tag = hn::ScalableTag<value>;
    using vec = hn::Vec<tag>;
    static constexpr tag d{};
    static constexpr size_t lanes = hn::MaxLanes(d);

public:
    //! `llrs` has margins as in fixed_llrs.
    HWY_INLINE layered_decoder(const ldpc_graph& graph, const value* llrs)
        : d_graph(graph)
    {
        for (size_t column = 0; column < ldpc_graph::columns; column++)
            for (size_t i = vectors; i-- > 0;) {
                const size_t at = wrapped(graph.rotation[column] + i * lanes);
                const value* from = llrs + fixed_llrs::margin + column * lift + at;
                const vec rotated = hn::IfThenElse(first_lanes(lift - at),
                                                   hn::LoadU(d, from),
                                                   hn::LoadU(d, from - lift));
                write(column * stride, i, rotated);
            }
        for (size_t e = 0; e < ldpc_graph::max_edges; e += hn::MaxLanes(d16)) {
            const vec16 start = hn::LoadU(d16, graph.column + e) * all16(stride);
            const auto place = [&](const int16_t* offsets, size_t vector) HWY_ATTR {
                const vec16 at = hn::LoadU(d16, offsets + e) + all16(vector * lanes);
                return start + hn::IfThenElse(at < all16(lift), at, at - all16(lift));
            };
            hn::Store(start, d16, d_starts + e);
            for (size_t i = 0; i < vectors; i++) {
                hn::Store(place(graph.offset_in_turn, i), d16, d_in_turn[i] + e);
                hn::Store(place(graph.offset_at_rest, i), d16, d_at_rest[i] + e);
            }
        }
    }

    //! Iterates until the checks hold, or for as long as `effort` says.
    HWY_INLINE ldpc_outcome run(ldpc_effort effort, bool fresh)
    {
        ldpc_outcome outcome{ checks_hold(), 0 };
        while (!(outcome.checks_hold && effort.stops_early) &&
               outcome.iterations < effort.iterations) {
            outcome.iterations++ == 0 && fresh ? iterate<true>() : iterate<false>();
            outcome.checks_hold = checks_hold();
        }
        return outcome;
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
        for (size_t layer = 0; layer < d_graph.layers; layer++) {
            vec parity[vectors];
            std::fill_n(parity, vectors, hn::Zero(d));
            for (size_t e = d_graph.first_edge[layer]; e < d_graph.first_edge[layer + 1];
                 e++)
                for (size_t i = 0; i < vectors; i++)
                    parity[i] =
                        hn::Xor(parity[i], load(d_posteriors + d_at_rest[i][e], i));
            vec any = hn::IfThenElseZero(first_lanes(lift - (vectors - 1) * lanes),
                                         parity[vectors - 1]);
            for (size_t i = 0; i + 1 < vectors; i++)
                any = hn::Or(any, parity[i]);
            if (!hn::AllFalse(d, any < hn::Zero(d)))
                return false;
        }
        return true;
    }

    HWY_INLINE void recall(const ldpc_memory& memory)
    {
        static_assert(sizeof(d_slots) <= sizeof(memory.messages));
        std::memcpy(d_slots, memory.messages, slot_bytes());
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
                const vec posteriors = hn::LoadU(d, d_posteriors + column * stride + at);
                const vec ones =
                    hn::IfThenElseZero(posteriors < hn::Zero(d), hn::Set(d, 1));
                uint8_t* to = padded + column * lift + i * lanes;
                if constexpr (sizeof(value) == 1)
                    hn::StoreU(hn::BitCast(bytes, ones), bytes, to);
                else
                    hn::StoreU(hn::DemoteTo(bytes, ones), bytes, to);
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

    static HWY_INLINE hn::Mask<tag> first_lanes(size_t count)
    {
        return hn::FirstN(d, HWY_MIN(count, lanes));
    }

    //! A position of up to twice the lift, within its column.
    static HWY_INLINE size_t wrapped(size_t at) { return at < lift ? at : at - lift; }

    //! Memory is quicker by the half of a vector this wide, and the last may need no
    //! more.
    static constexpr bool has_half = sizeof(vec) == 64 && lift % lanes <= lanes / 2;

    //! Vector number `vector` of a column, or of an edge's messages.
    static HWY_INLINE vec load(const value* from, [[maybe_unused]] size_t vector)
    {
#if HWY_TARGET != HWY_SCALAR
        if (has_half && vector == vectors - 1)
            return hn::ZeroExtendVector(d, hn::LoadU(hn::Half<tag>(), from));
#endif
        return hn::LoadU(d, from);
    }

    static HWY_INLINE void store(vec values, value* to, [[maybe_unused]] size_t vector)
    {
#if HWY_TARGET != HWY_SCALAR
        if (constexpr hn::Half<tag> half; has_half && vector == vectors - 1)
            return hn::Store(hn::LowerHalf(half, values), half, to);
#endif
        hn::Store(values, d, to);
    }

    //! Vector 0 must go last, since its copy overwrites the last one's junk.
    HWY_INLINE void write(size_t start, size_t vector, vec llrs)
    {
        store(llrs, d_posteriors + start + vector * lanes, vector);
        if (vector == 0)
            hn::StoreU(llrs, d, d_posteriors + start + lift);
    }

    // These two take sizes as unsigned, since the most negative value has no other.
    static HWY_INLINE vec smaller(vec a, vec b)
    {
        const hn::RebindToUnsigned<decltype(d)> du;
        return hn::BitCast(d, hn::Min(hn::BitCast(du, a), hn::BitCast(du, b)));
    }

    static HWY_INLINE vec larger(vec a, vec b)
    {
        const hn::RebindToUnsigned<decltype(d)> du;
        return hn::BitCast(d, hn::Max(hn::BitCast(du, a), hn::BitCast(du, b)));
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
        const vec limit = hn::Set(d, Arithmetic::message_limit);
        check c[count];
        for (check& one : c)
            one = { limit, limit, hn::Zero(d) };
        for (size_t e = begin; e < end; e++)
            for (size_t i = 0; i < count; i++) {
                value* slot = d_slots[e][vector + i];
                const vec posterior =
                    load(d_posteriors + d_in_turn[vector + i][e], vector + i);
                const vec heard =
                    first ? posterior
                          : Arithmetic::minus(posterior, load(slot, vector + i));
                const vec size = hn::Abs(heard);
                store(heard, slot, vector + i);
                c[i] = { smaller(c[i].least, size),
                         smaller(c[i].second, larger(c[i].least, size)),
                         hn::Xor(c[i].signs, heard) };
            }
        for (size_t i = 0; i < count; i++)
            out[i] = c[i];
    }

    //! `size`, negated where `sign` is negative.
    static HWY_INLINE vec times_sign(vec size, vec sign)
    {
        return hn::IfThenElse(sign < hn::Zero(d), hn::Zero(d) - size, size);
    }

    //! Sends each edge its message, which then takes the slot.
    template <size_t count>
    HWY_INLINE void answer(size_t begin, size_t end, size_t vector, const check* c)
    {
        vec least[count], to_least[count], to_others[count];
        for (size_t i = 0; i < count; i++) {
            least[i] = c[i].least;
            to_least[i] = times_sign(Arithmetic::corrected(c[i].second), c[i].signs);
            to_others[i] = times_sign(Arithmetic::corrected(c[i].least), c[i].signs);
        }
        for (size_t e = begin; e < end; e++) {
            const auto start = static_cast<size_t>(d_starts[e]);
            for (size_t i = count; i-- > 0;) {
                value* slot = d_slots[e][vector + i];
                const vec heard = load(slot, vector + i);
                const vec message = times_sign(
                    hn::IfThenElse(hn::Abs(heard) == least[i], to_least[i], to_others[i]),
                    heard);
                store(message, slot, vector + i);
                write(start, vector + i, Arithmetic::plus(heard, message));
            }
        }
    }

    const ldpc_graph& d_graph;
    alignas(64) value d_posteriors[ldpc_graph::columns * stride];
    // Places in d_posteriors: where each edge's column starts, and where each vector of
    // it is read at the graph's two offsets.
    alignas(64) int16_t d_starts[ldpc_graph::max_edges];
    alignas(64) int16_t d_in_turn[vectors][ldpc_graph::max_edges];
    alignas(64) int16_t d_at_rest[vectors][ldpc_graph::max_edges];
    alignas(64) value d_slots[ldpc_graph::max_edges][vectors][lanes];
};
