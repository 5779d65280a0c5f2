// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/property_tree.hpp>
#include <uhd/stream.hpp>
#include <uhd/types/device_addr.hpp>

/*!
 * The air between two simulated radios is a file, named by the device argument `air`, of
 * interleaved samples. Each streamer also logs its settings beside it when it starts.
 *
 * Further device arguments: `overflow_at` and `overflow_length` drop samples as an
 * overflow does, and from sample `stall_at` on the receiver delivers nothing.
 */
namespace gr::stbc::qa {

uhd::tx_streamer::sptr make_tx_streamer(const uhd::device_addr_t& arguments,
                                        uhd::property_tree::sptr board,
                                        size_t channels);

uhd::rx_streamer::sptr make_rx_streamer(const uhd::device_addr_t& arguments,
                                        uhd::property_tree::sptr board,
                                        size_t channels);

} // namespace gr::stbc::qa
