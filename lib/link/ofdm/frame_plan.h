// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bicm/bicm_codec.h"
#include "link/framing/frame_bits.h"
#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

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
