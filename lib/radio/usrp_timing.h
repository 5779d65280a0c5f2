// SPDX-License-Identifier: GPL-3.0-or-later
// Brings a USRP's boards to one clock and one time, so that its channels start together.
#pragma once

#include "radio/driver.h"
#include <gnuradio/uhd/usrp_block.h>

namespace gr::stbc {

void choose_references(gr::uhd::usrp_block& usrp,
                       const radio_settings& settings,
                       const radio_device::warning_handler& warn);

void set_time(gr::uhd::usrp_block& usrp, const radio_settings& settings);

} // namespace gr::stbc
