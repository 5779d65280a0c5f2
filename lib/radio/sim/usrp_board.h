// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transmit_fifo.h"
#include <uhd/property_tree.hpp>
#include <uhd/types/ranges.hpp>
#include <optional>

namespace gr::stbc::sim {

//! What sets one USRP apart from another. The figures are from UHD 4.3's source.
struct usrp_model {
    std::string name;
    size_t boards;
    std::string subdev;
    double clock_rate;
    bool clock_adapts; //!< to the sample rate and the number of channels
    int least_decimation, most_decimation;
    double lowest, highest, bandwidth, tx_gain, rx_gain;
    bool has_own_pps;
    std::vector<std::string> clock_sources, time_sources;
    //! Samples of each channel, beyond those in USB frames.
    size_t tx_depth, rx_depth;
    when_late lateness;
    double gain_at_0_db; //!< behind an attenuator that suits it
    std::vector<double> other_clock_rates{};

    //! b210, x310, n310, x410 or n210, which is two boards.
    static const usrp_model& find(const std::string& name);
};

//! What a B210's cable carries, by UHD's figures.
inline double usb_bytes_a_second(const device_arguments& arguments)
{
    return arguments.text("usb") == "2" ? 53248000 : 500000000;
}

//! One motherboard's property tree, its master clock and its time.
class usrp_board
{
public:
    //! `first` is the board at the other end of the MIMO cable, or null.
    usrp_board(const usrp_model& model,
               air& air,
               uhd::property_tree::sptr tree,
               usrp_board* first);

    double time_now() { return time_at(seconds_now()); }
    //! The host's time when the board's last jumped.
    double time_set_at() const { return d_set_at; }
    double rate(const std::string& side);
    //! Whether its converters are left with only their CIC filters.
    bool droops(const std::string& side);
    size_t channels(const std::string& side) const;

    //! What making a streamer does to the master clock. Throws if it is then too fast.
    void prepare_stream(size_t channels);

    //! Logs its first `count` channels, numbering them from `number`.
    void
    log(settings_log& log, const std::string& side, size_t number, size_t count) const;

private:
    void add_choice(const std::string& path, const std::vector<std::string>& options);
    void add_number(const std::string& path, double low, double high, double step);
    void add_time();
    void add_side(const std::string& side);
    void add_converter(const std::string& path);
    std::string chosen(const std::string& path) const;

    bool follows_cable() const;
    double time_at(double host_time);
    void set_clock_rate(double rate);
    void adapt_clock(double rate);
    double nearest_rate(double rate) const;

    const usrp_model& d_model;
    air& d_air;
    const device_arguments& d_arguments;
    size_t d_first_channel;
    uhd::property_tree::sptr d_tree;
    usrp_board* d_first;
    double d_clock_rate, d_wanted_rate = 0;
    size_t d_streamed_channels = 1;
    double d_set_at = 0;
    double d_origin; //!< the host's time when the board's was 0
    std::optional<std::pair<double, double>> d_at_next_pps; //!< host's time, and board's
};

} // namespace gr::stbc::sim
