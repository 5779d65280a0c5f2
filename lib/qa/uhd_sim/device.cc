// SPDX-License-Identifier: GPL-3.0-or-later
// A simulated two-channel USRP, which libuhd loads from UHD_MODULE_PATH.
//
// Always open it with type=stbc_sim. No built-in driver owns that type, so none of them
// searches. With any other arguments UHD may broadcast on the network.
#include "streamers.h"
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>
#include <chrono>
#include <cmath>

namespace gr::stbc::qa {
namespace {

double seconds_now()
{
    return std::chrono::duration<double>(
               std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

class simulated_usrp : public uhd::device
{
public:
    explicit simulated_usrp(const uhd::device_addr_t& arguments) : d_arguments(arguments)
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("gr-stbc simulated device");
        d_board = _tree->subtree("/mboards/0");
        d_board->create<std::string>("name").set("stbc_sim");
        for (const std::string kind : { "clock_source", "time_source" })
            add_choice(kind, { "internal", "external" });
        d_board->create<uhd::time_spec_t>("time/now").set_publisher([] {
            return uhd::time_spec_t(seconds_now());
        });
        d_board->create<uhd::time_spec_t>("time/pps").set_publisher([] {
            return uhd::time_spec_t(std::floor(seconds_now()));
        });
        d_board->create<uhd::time_spec_t>("time/cmd").set(uhd::time_spec_t(0.0));
        add_side("rx", { "RX2", "TX/RX" });
        add_side("tx", { "TX/RX" });
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        return make_rx_streamer(d_arguments, d_board, args.channels.size());
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return make_tx_streamer(d_arguments, d_board, args.channels.size());
    }

    bool recv_async_msg(uhd::async_metadata_t&, double) override { return false; }

private:
    void add_choice(const std::string& path, const std::vector<std::string>& options)
    {
        d_board->create<std::vector<std::string>>(path + "/options").set(options);
        d_board->create<std::string>(path + "/value")
            .set_coercer([options](const std::string& value) {
                if (std::find(options.begin(), options.end(), value) == options.end())
                    throw uhd::value_error("no such choice: " + value);
                return value;
            })
            .set(options.front());
    }

    void add_number(const std::string& path, double low, double high)
    {
        const uhd::meta_range_t range(low, high, 0.5);
        d_board->create<uhd::meta_range_t>(path + "/range").set(range);
        d_board->create<double>(path + "/value")
            .set_coercer([range](double value) { return range.clip(value); })
            .set(0);
    }

    void add_side(const std::string& side, const std::vector<std::string>& antennas)
    {
        d_board->create<uhd::usrp::subdev_spec_t>(side + "_subdev_spec")
            .set({ "A:A A:B" });
        d_board->create<int>(side + "_codecs/A/gains");
        for (const char* dsp : { "0", "1" }) {
            add_number(side + "_dsps/" + dsp + "/rate", 1e5, 30.72e6);
            add_number(side + "_dsps/" + dsp + "/freq", -15.36e6, 15.36e6);
        }
        for (const char* name : { "A", "B" }) {
            const std::string front = "dboards/A/" + side + "_frontends/" + name;
            add_number(front + "/freq", 70e6, 6e9);
            add_number(front + "/bandwidth", 2e5, 56e6);
            add_number(front + "/gains/PGA", 0, 76);
            add_choice(front + "/antenna", antennas);
        }
    }

    uhd::device_addr_t d_arguments;
    uhd::property_tree::sptr d_board;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    // The argument `absent` plays a radio that is not plugged in.
    if (hint.get("type", "") != "stbc_sim" || hint.has_key("absent"))
        return {};
    return { uhd::device_addr_t("type=stbc_sim") };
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
} // namespace gr::stbc::qa
