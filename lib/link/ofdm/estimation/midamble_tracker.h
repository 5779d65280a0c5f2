// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/pilot_smoother.h"
#include "link/ofdm/header_reader.h"
#include "link/ofdm/ofdm_modulator.h"
#include "link/ofdm/sync/clock_tracker.h"

namespace gr::stbc::link {

//! For coded payloads. It keeps every pair until the frame ends, so that the channel at
//! each is known from soundings on both sides.
class midamble_tracker : public payload_tracker
{
public:
    explicit midamble_tracker(const frame_layout& layout);

    //! `reader` has just read that header.
    void start(const header_reader& reader,
               const frame_header& header,
               const frame_plan& plan);

    int slip(size_t pair) const override { return d_clock.slip(pair); }
    void add(size_t pair, grid heard, demodulated_frame& frame) override;
    bool unbroken() const override { return d_pilots.weakest() > least_pilot_match; }
    double carrier_offset() const override { return d_carrier_offset; }
    double clock_offset() const override { return d_clock.offset(); }

private:
    struct heard_pair {
        double time; //!< its number
        int slip;
        grid values; //!< its symbols, or the gains that a sounding shows
        channel_interpolator::prediction channel;
    };

    void fit_channel();
    void whiten(demodulated_frame& frame);

    const frame_layout& d_layout;
    codeword_encoder d_header_encoder{ header_code() };
    clock_tracker d_clock;
    channel_interpolator d_interpolator;
    pilot_smoother d_pilots;
    frame_plan d_plan;
    double d_carrier_offset = 0;
    std::vector<heard_pair> d_soundings, d_payload;
};

} // namespace gr::stbc::link
