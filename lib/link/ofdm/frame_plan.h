// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/frame_bits.h"
#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

//! How a coded payload is shared among LDPC blocks.
struct block_plan {
    unsigned rate = 0;      //!< a place in code_rates
    size_t length = 0;      //!< of a block, before it is shortened or punctured
    size_t count = 0;       //!< of blocks
    size_t information = 0; //!< bits in all: the payload's and its CRC's
    size_t sent = 0;        //!< bits that the frame holds

    size_t parity_per_block() const
    {
        return length - length / code_rates[rate].coded * code_rates[rate].information;
    }
    bool operator==(const block_plan& other) const;
};

//! What follows a header: pairs of payload and, in a coded frame, midambles among them.
class frame_plan
{
public:
    //! Nothing, as in an idle frame.
    frame_plan() = default;
    frame_plan(const frame_layout& layout, const frame_header& header, const code& code);

    size_t payload_pairs() const { return d_payload_pairs; }
    size_t midambles() const { return d_midambles; }
    size_t pairs() const { return d_payload_pairs + d_midambles; }
    //! That the payload's pairs hold.
    size_t bits() const { return d_payload_pairs * d_bits_per_pair; }
    //! Pairs count from 1. Midambles are evenly spread, and the last one ends the frame.
    bool is_midamble(size_t pair) const
    {
        return pair * d_midambles / pairs() != (pair - 1) * d_midambles / pairs();
    }
    //! Only of a coded frame.
    const block_plan& blocks() const { return d_blocks; }

private:
    size_t d_bits_per_pair = 0, d_payload_pairs = 0, d_midambles = 0;
    block_plan d_blocks;
};

} // namespace gr::stbc::link
