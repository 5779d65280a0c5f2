// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include "link/ofdm/estimation/pilot_smoother.h"
#include "link/ofdm/sync/clock_tracker.h"

namespace gr::stbc::link {

//! Every pair of a coded frame, so that the channel at each is known from soundings on
//! both sides. It needs nothing of the demodulator that heard them.
class coded_payload
{
public:
    //! What all the frames share.
    struct constants {
        frame_layout layout;
        subcarrier_smoother smoother{ layout };
    };

    explicit coded_payload(std::shared_ptr<const constants> shared);

    //! `time` is a pair's number, and `slip` how many samples late it was read.
    void add_sounding(double time, int slip, grid gains);
    void add_symbols(double time, int slip, grid heard);

    clock_tracker& clock() { return d_clock; }

    //! Gives the frame its codewords, and the rest of its report. It can be done once.
    void finish(demodulated_frame& frame);

private:
    struct heard_pair {
        double time;
        int slip;
        grid values; //!< its symbols, or the gains that a sounding shows
        channel_interpolator::prediction channel;
    };

    void fit_channel();
    void whiten(demodulated_frame& frame);

    std::shared_ptr<const constants> d_shared;
    const frame_layout& d_layout;
    clock_tracker d_clock;
    channel_interpolator d_interpolator;
    pilot_smoother d_pilots;
    std::vector<heard_pair> d_soundings, d_payload;
};

} // namespace gr::stbc::link
