// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/repeat_detector.h"
#include "link/single_carrier/sounding.h"

namespace gr::stbc::link::single_carrier {

//! The symbols to each side of a candidate among which its preamble is looked for.
constexpr size_t search_reach = 9;

//! A preamble, with its timing to a tenth of a symbol or so.
struct acquisition {
    matched_filter::tuning tuning;
    symbol_timing timing;
    bool sure; //!< whether it is far too clear to be noise or a payload
};

//! Correlates the candidate's samples with the preamble, and is empty unless that is
//! there. It needs a longest_head of samples, and the filter's margin for search_reach.
std::optional<acquisition> synchronise(const sample_buffer& samples,
                                       const repeat_detector::candidate& candidate,
                                       matched_filter& filter);

} // namespace gr::stbc::link::single_carrier
