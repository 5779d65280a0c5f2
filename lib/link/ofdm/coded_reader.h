// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/pilot_smoother.h"
#include "link/ofdm/header_reader.h"
#include "link/ofdm/pair_contents.h"
#include "link/ofdm/payload_reader.h"
#include "link/ofdm/sync/clock_tracker.h"

namespace gr::stbc::link {

//! Reads a payload of version 2. It keeps every pair until the frame ends, so that the
//! channel at each is known from both sides.
class coded_reader : public payload_reader
{
public:
    coded_reader(const frame_layout& layout, size_t antennas, header_reader& header);

    void begin(const sample_buffer& samples,
               const frame_header& header,
               const frame_plan& plan) override;
    uint64_t needed_for(size_t pair) const override;
    void read_pair(const sample_buffer& samples, size_t pair) override;
    void finish(demodulated_frame& frame) override;
    double carrier_offset() const override { return d_carrier_offset; }
    double clock_offset() const override { return d_clock.offset(); }

private:
    struct heard_pair {
        size_t number;
        int slip;
        pair_subcarriers subcarriers;
        channel_interpolator::prediction channel; //!< only of the payload's
    };

    void load(const sample_buffer& samples, size_t place, pair_subcarriers& subcarriers);
    std::vector<tone_gains> measure(const pair_subcarriers& heard) const;
    void fit_channel();
    void follow_pilots();
    void whiten();
    float excess_noise() const;

    const frame_layout& d_layout;
    size_t d_antennas;
    header_reader& d_header_reader;
    codeword_encoder d_header_encoder;
    clock_tracker d_clock;
    channel_interpolator d_interpolator;
    pilot_smoother d_pilots;
    std::vector<size_t> d_all_subcarriers;

    frame_plan d_plan;
    double d_carrier_offset = 0;
    pair_subcarriers d_sent; //!< of the sounding being measured
    std::vector<channel_interpolator::sounding> d_soundings;
    std::vector<heard_pair> d_midambles, d_payload;
    size_t d_payload_read = 0;
    std::vector<gr_complex> d_y, d_h;
};

} // namespace gr::stbc::link
