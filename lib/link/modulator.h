// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/payload.h"

namespace gr::stbc::link {

using tx_samples = std::array<std::vector<gr_complex>, 2>;

//! What a frame holds after its preamble, on any waveform.
struct frame_shape {
    block_plan blocks;
    size_t codewords = 0;     //!< of the payload, with any that pad it
    size_t soundings = 0;     //!< midambles, or a single carrier's pilots
    size_t header_copies = 0; //!< whose LLRs a receiver adds
    size_t length = 0;        //!< of the whole frame, in samples before any oversampling
};

//! Turns a header and a payload's codewords into a frame, before any oversampling.
class modulator
{
public:
    virtual ~modulator() = default;

    //! The codewords are [tx][slot]. The result is valid until the next call.
    virtual tx_samples& modulate(const frame_header& header,
                                 const frame_shape& shape,
                                 const gr_complex* codewords) = 0;
};

} // namespace gr::stbc::link
