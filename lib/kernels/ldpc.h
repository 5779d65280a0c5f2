// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

//! The LDPC decoder's inner loops. They work in integers, so every back end gives the
//! same bits.
namespace gr::stbc::kernels {

/*!
 * A quasi-cyclic parity-check matrix, in squares of `lift` bits. Check i of a layer takes
 * bit (i + shift) mod lift of each of its edges' columns.
 *
 * The decoder leaves a column rotated by the shift of the edge that last wrote it, so an
 * edge reads it at an offset from that.
 */
struct ldpc_graph {
    static constexpr size_t columns = 24, max_lift = 81, max_layers = 12;
    //! The codes have up to 88. This is a whole number of vectors.
    static constexpr size_t max_edges = 96;

    size_t lift; //!< 27, 54 or 81
    size_t layers;
    uint8_t first_edge[max_layers + 1]; //!< of each layer, and one past the last
    uint8_t rotation[columns];          //!< between iterations
    int16_t column[max_edges], shift[max_edges];
    int16_t offset_in_turn[max_edges]; //!< when the edge's layer is updated
    int16_t offset_at_rest[max_edges]; //!< between iterations
};

//! LLRs in fixed point, as ln P(0)/P(1), so that a bit is the sign bit.
struct fixed_llrs {
    static constexpr int unit = 16; //!< steps in an LLR of 1
    //! Loads may reach a column before the first LLR, and a vector past the last.
    static constexpr size_t margin = 96;
    alignas(64) int16_t values[ldpc_graph::columns * ldpc_graph::max_lift + 2 * margin];
};

//! How much a block's LLRs leave unknown, in bits.
struct ldpc_shortage {
    float erased;  //!< LLRs that are zero or NaN, which no gain changes
    float doubted; //!< roughly the entropy of the others, were they true LLRs
};

//! Converts `count` LLRs, ln P(1)/P(0), each multiplied by `gain`. NaN becomes 0.
ldpc_shortage ldpc_quantise(const float* llrs, size_t count, float gain, fixed_llrs& out);

struct ldpc_outcome {
    bool checks_hold;
    unsigned iterations;
};

//! What the checks have told the bits, so that a block can go on with new LLRs. All zero
//! is a fresh start.
struct ldpc_memory {
    //! A lift, rounded up to whole vectors of the widest kind.
    static constexpr size_t padded_lift = 96;
    alignas(64) int16_t messages[ldpc_graph::max_edges * padded_lift];
    //! For each bit, the sum of its messages: its posterior less its own LLR.
    int16_t extrinsic[ldpc_graph::columns * ldpc_graph::max_lift];
};

struct ldpc_effort {
    unsigned iterations;
    bool stops_early = true; //!< as soon as the checks hold
};

//! Layered offset min-sum. Writes the information bits, one per byte. Given a `memory`,
//! it goes on from that, and leaves its own there.
ldpc_outcome ldpc_decode(const ldpc_graph& graph,
                         const fixed_llrs& llrs,
                         ldpc_effort effort,
                         uint8_t* bits,
                         ldpc_memory* memory = nullptr);

//! The same in 8 bits, which is quicker and a little weaker. It writes the bits only if
//! the checks hold.
ldpc_outcome ldpc_try(const ldpc_graph& graph,
                      const fixed_llrs& llrs,
                      unsigned iterations,
                      uint8_t* bits);

} // namespace gr::stbc::kernels
