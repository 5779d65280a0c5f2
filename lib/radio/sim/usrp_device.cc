// SPDX-License-Identifier: GPL-3.0-or-later
// A simulated USRP, as a plug-in for UHD.
//
// Always open it with type=stbc_sim. No built-in driver owns that type, so none of them
// searches. With any other arguments UHD may broadcast on the network.
#include "usrp_streamers.h"
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/utils/static.hpp>

namespace gr::stbc::sim {
namespace {

class simulated_usrp : public uhd::device
{
public:
    explicit simulated_usrp(const uhd::device_addr_t& address)
    {
        device_arguments arguments;
        for (const std::string& key : address.keys())
            arguments.values[key] = address[key];
        d_state = std::make_shared<usrp_state>(arguments);
        const usrp_model& model = *d_state->model;
        if (arguments.has("no_fpga_image"))
            throw uhd::io_error("Could not find path for image: usrp_b210_fpga.bin");
        // Linux lends a process 16 MiB for USB transfers.
        const double frames = arguments.number("num_recv_frames", 16) +
                              arguments.number("num_send_frames", 16);
        if (model.rx_depth == 0 && frames * 8176 > 16 << 20)
            throw uhd::usb_error(-11, "usb submit failed: LIBUSB_ERROR_NO_MEM");

        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("gr-stbc simulated device");
        auto& boards = d_state->boards;
        for (size_t i = 0; i < std::min(model.boards, arguments.position("boards")); i++)
            boards.emplace_back(model,
                                d_state->air,
                                _tree->subtree("/mboards/" + std::to_string(i)),
                                i > 0 ? &boards[0] : nullptr);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        return make_rx_streamer(d_state, args.channels.size());
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return make_tx_streamer(d_state, args.channels.size());
    }

    bool recv_async_msg(uhd::async_metadata_t&, double) override { return false; }

private:
    std::shared_ptr<usrp_state> d_state;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "stbc_sim" || hint.has_key("absent"))
        return {};
    // UHD shares one device among all who find the same address, and makes it with the
    // other arguments of the first.
    uhd::device_addr_t address;
    for (const char* key : { "type", "model", "serial", "air" })
        if (hint.has_key(key))
            address[key] = hint[key];
    return { address };
}

UHD_STATIC_BLOCK(register_simulated_usrp)
{
    uhd::device::register_device(
        find,
        [](const uhd::device_addr_t& arguments) {
            return std::make_shared<simulated_usrp>(arguments);
        },
        uhd::device::USRP);
}

} // namespace
} // namespace gr::stbc::sim
