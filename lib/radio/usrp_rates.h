// SPDX-License-Identifier: GPL-3.0-or-later
// The sample rates that a USRP can make, filter and carry.
#pragma once

#include "radio/driver.h"
#include <gnuradio/uhd/usrp_block.h>

namespace gr::stbc {

//! Throws, naming a rate that would do, unless the radio can run well at the stream's.
void set_usrp_rate(gr::uhd::usrp_block& usrp, const radio_stream& stream);

//! Throws if its cable cannot carry `channels` at that rate.
void require_bandwidth(const ::uhd::usrp::multi_usrp::sptr& usrp,
                       double rate,
                       int channels);

} // namespace gr::stbc
