// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include "link/single_carrier/skew_feedback.h"

namespace gr::stbc::link::single_carrier {

//! Gives a frame its codewords and their gains, with white noise.
class payload_reader
{
public:
    payload_reader(const matched_filter& filter,
                   const head_reader& head,
                   const channel_tracker& channel,
                   double rolloff)
        : d_filter(filter), d_head(head), d_channel(channel), d_feedback(rolloff)
    {
    }

    //! Those three have just been given this frame.
    void read(const frame_shape& shape, demodulated_frame& frame);

private:
    enum class skew_cure { none, linear, feedback };

    void read_groups(const frame_shape& shape, skew_cure cure, demodulated_frame& frame);

    const matched_filter& d_filter;
    const head_reader& d_head;
    const channel_tracker& d_channel;
    skew_feedback d_feedback;
    grid d_y, d_slope; //!< of one group
};

} // namespace gr::stbc::link::single_carrier
