// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/coded_payload.h"
#include "link/ofdm/header_reader.h"
#include "link/ofdm/ofdm_modulator.h"

namespace gr::stbc::link {

//! For coded payloads. It follows only the clock, and leaves the frame a coded_payload to
//! finish. That adds to the carrier offset too.
class midamble_tracker : public payload_tracker
{
public:
    explicit midamble_tracker(const frame_layout& layout);

    //! `reader` has just read that header.
    void start(const header_reader& reader,
               const frame_header& header,
               const frame_plan& plan);

    int slip(size_t pair) const override { return d_payload->clock().slip(pair); }
    void add(size_t pair, grid heard, demodulated_frame& frame) override;
    bool unbroken() const override { return d_unbroken; }
    double carrier_offset() const override { return 0; }
    double clock_offset() const override { return d_clock_offset; }

private:
    void expect_pilots(const grid& gains);

    const frame_layout& d_layout;
    std::shared_ptr<const coded_payload::constants> d_constants;
    codeword_encoder d_header_encoder{ header_code() };
    frame_plan d_plan;
    std::shared_ptr<coded_payload> d_payload;
    grid d_expected; //!< at the pilots, by the last sounding
    bool d_unbroken = true;
    double d_clock_offset = 0;
};

} // namespace gr::stbc::link
