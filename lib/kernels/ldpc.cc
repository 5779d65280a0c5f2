// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/ldpc.h"
#include "kernels/dispatch.h"
#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ldpc.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

#include "kernels/ldpc_layers-inl.h"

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
    // From here up a float has no fraction, so adding it rounds, and leaves an integer's
    // bits.
    const auto whole = hn::Set(df, 3 << 22);
    auto known = hn::Zero(di), heard = hn::Zero(di);
    const auto convert = [&](const float* from, size_t at) HWY_ATTR {
        const auto llr = hn::LoadU(df, from);
        // Written so that NaN fails.
        const auto present = hn::Abs(llr) > hn::Zero(df);
        heard =
            hn::IfThenElse(hn::RebindMask(di, present), heard + hn::Set(di, 1), heard);
        const auto scaled = hn::IfThenElseZero(present, llr * factor);
        const auto steps =
            hn::BitCast(di, hn::Min(hn::Max(scaled, hn::Neg(limit)), limit) + whole) -
            hn::BitCast(di, whole);
        known = known + hn::Min(hn::Abs(steps), hn::Set(di, certain));
        hn::Store(
            hn::DemoteTo(narrow, steps), narrow, out.values + fixed_llrs::margin + at);
    };
    size_t at = 0;
    for (; at + width <= count; at += width) {
        // The next block of a stream, which has time to arrive while this one is decoded.
        hwy::Prefetch(llrs + count + at);
        convert(llrs + at, at);
    }
    float tail[width] = {};
    std::copy(llrs + at, llrs + count, tail);
    convert(tail, at);
    std::fill_n(out.values, fixed_llrs::margin, 0);
    std::fill_n(out.values + fixed_llrs::margin + count, fixed_llrs::margin, 0);
    const auto bits = static_cast<float>(hn::GetLane(hn::SumOfLanes(di, heard)));
    const auto steps = static_cast<float>(hn::GetLane(hn::SumOfLanes(di, known)));
    return { static_cast<float>(count) - bits, bits - steps / certain };
}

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
    layered_decoder<lift, wide_arithmetic> decoder(graph,
                                                   (memory ? posteriors : llrs).values);
    if (memory)
        decoder.recall(*memory);
    const ldpc_outcome outcome = decoder.run(effort, memory == nullptr);
    decoder.write_bits(bits);
    if (memory)
        decoder.remember(llrs, *memory);
    return outcome;
}

template <size_t lift>
HWY_NOINLINE ldpc_outcome try_lifted(const ldpc_graph& graph,
                                     const fixed_llrs& llrs,
                                     unsigned iterations,
                                     uint8_t* bits)
{
    constexpr size_t count = ldpc_graph::columns * lift + 2 * fixed_llrs::margin;
    constexpr size_t step = hn::MaxLanes(d16);
    const hn::Rebind<int8_t, decltype(d16)> bytes;
    alignas(64) int8_t narrow[count];
    const vec16 factor = all16((1 << 15) * narrow_arithmetic::unit / fixed_llrs::unit);
    for (size_t i = 0; i + step <= count; i += step)
        hn::Store(hn::DemoteTo(
                      bytes, hn::MulFixedPoint15(hn::Load(d16, llrs.values + i), factor)),
                  bytes,
                  narrow + i);
    layered_decoder<lift, narrow_arithmetic> decoder(graph, narrow);
    const ldpc_outcome outcome = decoder.run({ iterations }, true);
    if (outcome.checks_hold)
        decoder.write_bits(bits);
    return outcome;
}

ldpc_outcome run_try(const ldpc_graph& graph,
                     const fixed_llrs& llrs,
                     unsigned iterations,
                     uint8_t* bits)
{
    // The shortest columns fill no vector, so they would gain nothing.
    if (graph.lift == 27)
        return { false, 0 };
    return (graph.lift == 54 ? try_lifted<54>
                             : try_lifted<81>)(graph, llrs, iterations, bits);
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

ldpc_outcome ldpc_try(const ldpc_graph& graph,
                      const fixed_llrs& llrs,
                      unsigned iterations,
                      uint8_t* bits)
{
    static constexpr decltype(&ldpc_try) table[] = STBC_KERNEL_TABLE(run_try);
    return table[active_backend()](graph, llrs, iterations, bits);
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
