// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include "link/ofdm/frame_plan.h"
#include "link/sample_buffer.h"

namespace gr::stbc::link {

//! Reads what follows a header, a pair at a time as the samples come.
class payload_reader
{
public:
    virtual ~payload_reader() = default;

    virtual void begin(const sample_buffer& samples,
                       const frame_header& header,
                       const frame_plan& plan) = 0;

    //! The position that the samples must reach before pair `pair` can be read.
    virtual uint64_t needed_for(size_t pair) const = 0;

    //! Pairs count from 1 and come in order.
    virtual void read_pair(const sample_buffer& samples, size_t pair) = 0;

    //! Writes the codewords.
    virtual void finish(demodulated_frame& frame) = 0;

    //! In cycles per sample, as far as is known yet.
    virtual double carrier_offset() const = 0;
    //! How much faster the receiver's clock is, as a fraction.
    virtual double clock_offset() const = 0;
};

} // namespace gr::stbc::link
