// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp_board.h"
#include <uhd/stream.hpp>

namespace gr::stbc::sim {

//! A device's boards, which its streamers keep alive.
struct usrp_state {
    explicit usrp_state(const device_arguments& given)
        : model(&usrp_model::find(given.text("model", "b210"))),
          air(given, { model->gain_at_0_db, model->tx_gain })
    {
    }

    const usrp_model* model;
    sim::air air;
    const device_arguments& arguments = air.arguments;
    std::deque<usrp_board> boards;
    std::map<std::string, size_t> streamed; //!< the channels of each side's streamer
};

//! Samples in a packet, and in one of a B210's USB frames.
constexpr size_t usrp_packet = 2040;

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<usrp_state> usrp,
                                        size_t channels);
uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<usrp_state> usrp,
                                        size_t channels);

} // namespace gr::stbc::sim
