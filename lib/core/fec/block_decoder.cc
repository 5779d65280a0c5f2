// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/block_decoder.h"
#include <algorithm>
#include <cmath>

namespace gr::stbc {
namespace {

using kernels::ldpc_graph;

/*!
 * Min-sum's corrections suit true LLRs, and fixed point holds only so much. The sign of a
 * wrong scale is the information that the LLRs claim to leave missing, as a share of the
 * parity bits that erasures leave spare. For true LLRs at the edge of decoding it is
 * about this.
 */
constexpr float usual_shortfall = 0.7F;
//! More than the parity could ever supply, so the LLRs are either hopeless or too small.
constexpr float hopeless_shortfall = 1.15F;
//! True LLRs this good hardly ever fail, so if these do they are too large.
constexpr float safe_shortfall = 0.4F;
//! Nearly every block that is well above the edge of decoding takes fewer.
constexpr unsigned quick_iterations = 12;
//! Of a gain, which with the fixed point's unit a float must still hold.
constexpr float max_exponent = 123;

} // namespace

kernels::ldpc_outcome block_decoder::decode(unsigned iterations, uint8_t* bits)
{
    const float shortfall = quantise(0);
    if (shortfall < usual_shortfall) {
        const kernels::ldpc_outcome quick = kernels::ldpc_try(
            d_graph, d_fixed, std::min(iterations, quick_iterations), bits);
        if (quick.checks_hold)
            return quick;
    }
    if (shortfall > hopeless_shortfall)
        rescale(0, max_exponent);
    kernels::ldpc_outcome outcome =
        kernels::ldpc_decode(d_graph, d_fixed, { iterations }, bits);
    // Only now, since scaling true LLRs down would erase those of faded bits.
    if (!outcome.checks_hold && shortfall < safe_shortfall) {
        rescale(-max_exponent, 0);
        const unsigned spent = outcome.iterations;
        outcome = kernels::ldpc_decode(d_graph, d_fixed, { iterations }, bits);
        outcome.iterations += spent;
    }
    return outcome;
}

void block_decoder::soft_decode(unsigned iterations, float* posteriors)
{
    uint8_t bits[ldpc_graph::columns * ldpc_graph::max_lift];
    decode(iterations, bits); // for its choice of gain
    // When the checks first hold, the messages have not yet grown to say how surely.
    kernels::ldpc_memory memory{};
    kernels::ldpc_decode(d_graph, d_fixed, { iterations, false }, bits, &memory);
    for (size_t bit = 0; bit < ldpc_graph::columns * d_graph.lift; bit++) {
        const float own = std::isnan(d_llrs[bit]) ? 0 : d_llrs[bit],
                    others = extrinsic(memory, bit) / d_gain;
        const float limited =
            static_cast<float>(d_fixed.values[kernels::fixed_llrs::margin + bit] +
                               memory.extrinsic[bit]) /
            -kernels::fixed_llrs::unit / d_gain;
        // The checks can overrule an LLR of any size, since the decoder limits it.
        posteriors[bit] = (own + others > 0) == (limited > 0) ? own + others : limited;
    }
}

bool block_decoder::resume(unsigned iterations,
                           uint8_t* bits,
                           kernels::ldpc_memory& memory)
{
    quantise(0);
    return kernels::ldpc_decode(d_graph, d_fixed, { iterations }, bits, &memory)
        .checks_hold;
}

//! With a gain of 2^exponent. Returns the shortfall.
float block_decoder::quantise(float exponent)
{
    const size_t lift = d_graph.lift;
    d_gain = std::exp2(exponent);
    const kernels::ldpc_shortage shortage =
        kernels::ldpc_quantise(d_llrs, ldpc_graph::columns * lift, d_gain, d_fixed);
    const float spare = static_cast<float>(d_graph.layers * lift) - shortage.erased;
    // With no parity to spare, no scale is better than another.
    return spare > 0 ? shortage.doubted / spare : usual_shortfall;
}

//! Finds the usual shortfall by bisection, to an eighth of an octave.
void block_decoder::rescale(float low, float high)
{
    for (int step = 0; step < 10; step++) {
        const float middle = (low + high) / 2;
        (quantise(middle) > usual_shortfall ? low : high) = middle;
    }
}

} // namespace gr::stbc
