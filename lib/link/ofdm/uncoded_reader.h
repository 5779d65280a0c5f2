// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/header_reader.h"
#include "link/ofdm/payload_reader.h"

namespace gr::stbc::link {

//! Reads a payload of version 1.
class uncoded_reader : public payload_reader
{
public:
    uncoded_reader(const frame_layout& layout, size_t antennas, header_reader& header);

    void begin(const sample_buffer& samples,
               const frame_header& header,
               const frame_plan& plan) override;
    uint64_t needed_for(size_t pair) const override
    {
        return d_pairs.needed_for(place_of(pair));
    }
    void read_pair(const sample_buffer& samples, size_t pair) override;
    void finish(demodulated_frame& frame) override;
    double carrier_offset() const override
    {
        return d_pairs.carrier_offset() + d_tracker.carrier_offset();
    }
    double clock_offset() const override { return d_tracker.clock_offset(); }

private:
    size_t place_of(size_t pair) const
    {
        return d_layout.start_of_pair(pair) + d_tracker.slip(pair);
    }

    const frame_layout& d_layout;
    size_t d_antennas;
    pair_reader& d_pairs;
    pilot_tracker& d_tracker;
    std::vector<gr_complex> d_y, d_h;
};

} // namespace gr::stbc::link
