// SPDX-License-Identifier: GPL-3.0-or-later
// The messages on link_rx's ports. docs/link-api.md lists their keys.
#pragma once

#include "link/demodulator.h"
#include <gnuradio/stbc/link_advice.h>
#include <pmt/pmt.h>

namespace gr::stbc {

pmt::pmt_t describe_frame(const link::demodulated_frame& frame, bool intact);

//! A frame's description, with its channel added.
pmt::pmt_t with_channel(const pmt::pmt_t& description,
                        const link::channel_report& report);

//! A PDU of the frame's first symbols. It must have a code.
pmt::pmt_t symbols_to_draw(const link::demodulated_frame& frame);

//! A PDU of each path's gain in dB across the subcarriers, the paths side by side.
pmt::pmt_t channel_to_draw(const link::channel_report& report);

pmt::pmt_t advice_message(const link_advice& advice);
pmt::pmt_t stats_message(const link_stats& stats, const std::string& scheme);

} // namespace gr::stbc
