// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp_board.h"
#include <uhd/stream.hpp>

namespace gr::stbc::sim {

//! A device's boards, which its streamers keep alive.
struct usrp_state {
    device_arguments arguments;
    const usrp_model* model;
    std::deque<usrp_board> boards;
};

//! Samples in a packet, and in one of a B210's USB frames.
constexpr size_t usrp_packet = 2040;

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<usrp_state> usrp,
                                        size_t channels);
uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<usrp_state> usrp,
                                        size_t channels);

} // namespace gr::stbc::sim
