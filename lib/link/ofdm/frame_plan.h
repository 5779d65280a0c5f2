// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/modulator.h"
#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

//! What follows a header: pairs of payload and, in a coded frame or a stream's, midambles
//! among them.
struct frame_plan {
    //! This lengthens a frame by a tenth at most. At a Doppler of 5e-5 cycles a sample,
    //! an FFT of 64 then has a sounding every 0.1 of a period, between which a fade is
    //! smooth.
    static constexpr size_t pairs_per_midamble = 10;

    //! Nothing, as in an idle frame.
    frame_plan() = default;

    frame_plan(const frame_layout& layout,
               const frame_header& header,
               size_t bits_per_codeword)
    {
        const size_t bits_per_pair = layout.data.size() * bits_per_codeword;
        if (header.is_stream()) {
            payload_pairs =
                divide_up(stream_place::in(header).codewords, layout.data.size());
        } else {
            blocks = plan_payload(header, bits_per_pair);
            payload_pairs = blocks.sent / bits_per_pair;
        }
        if (blocks.count > 0 || header.is_stream())
            midambles = (header_field.end() + payload_pairs) / pairs_per_midamble;
    }

    frame_plan(const frame_layout& layout, const frame_shape& shape)
        : blocks(shape.blocks),
          payload_pairs(shape.codewords / layout.data.size()),
          midambles(shape.soundings)
    {
    }

    frame_shape shape(const frame_layout& layout) const
    {
        return { blocks,
                 payload_pairs * layout.data.size(),
                 midambles,
                 layout.data.size() / header_codewords,
                 layout.frame_length(pairs()) };
    }

    size_t pairs() const { return payload_pairs + midambles; }

    //! Pairs count from 1. Midambles are evenly spread, and the last one ends the frame.
    bool is_midamble(size_t pair) const
    {
        return pair * midambles / pairs() != (pair - 1) * midambles / pairs();
    }

    block_plan blocks;
    size_t payload_pairs = 0, midambles = 0;
};

} // namespace gr::stbc::link
