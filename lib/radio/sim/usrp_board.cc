// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp_board.h"
#include <uhd/exception.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/types/time_spec.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <algorithm>
#include <cmath>

namespace gr::stbc::sim {
namespace {

using uhd::usrp::subdev_spec_t;

//! The AD9361's fastest clock, which two channels must share.
constexpr double fastest_clock = 61.44e6;

std::string front_end(const std::string& side, const uhd::usrp::subdev_spec_pair_t& pair)
{
    return "dboards/" + pair.db_name + "/" + side + "_frontends/" + pair.sd_name;
}

} // namespace

const usrp_model& usrp_model::find(const std::string& name)
{
    // The X310 has UBX daughterboards, and the N210s SBX. The N310 and X410 are taken to
    // have its buffers.
    // clang-format off
    static const std::vector<usrp_model> models{
        { "b210", 1, "A:A A:B", 16e6, true, 1, 512, 50e6, 6e9, 56e6, 89.75, 76, true,
          { "internal", "external" }, { "none", "internal", "external" }, 0, 0,
          when_late::catches_up, 30 },
        { "x310", 1, "A:0 B:0", 200e6, false, 1, 1024, 10e6, 6e9, 160e6, 31.5, 37.5, true,
          { "internal", "external" }, { "internal", "external" }, 131072, 625000,
          when_late::stays_late, -5 },
        { "n310", 1, "A:0 A:1 B:0 B:1", 125e6, false, 1, 1024, 10e6, 6e9, 100e6, 65, 75, true,
          { "internal", "external" }, { "internal", "external" }, 131072, 625000,
          when_late::stays_late, 15, { 122.88e6, 153.6e6 } },
        { "x410", 1, "A:0 A:1 B:0 B:1", 245.76e6, false, 1, 1024, 1e6, 7.2e9, 400e6, 60, 60, true,
          { "internal", "external" }, { "internal", "external" }, 131072, 625000,
          when_late::stays_late, 10, { 250e6 } },
        { "n210", 2, "A:0", 100e6, false, 4, 512, 400e6, 4.4e9, 40e6, 31.5, 37.5, false,
          { "internal", "external", "mimo" }, { "none", "external", "mimo" }, 262144, 12500000,
          when_late::catches_up, -5 },
    };
    // clang-format on
    for (const usrp_model& model : models)
        if (model.name == name)
            return model;
    throw uhd::value_error("no such model: " + name);
}

usrp_board::usrp_board(const usrp_model& model,
                       air& air,
                       uhd::property_tree::sptr tree,
                       usrp_board* first)
    : d_model(model),
      d_air(air),
      d_arguments(air.arguments),
      d_first_channel(first != nullptr ? 1 : 0),
      d_tree(std::move(tree)),
      d_first(d_arguments.has("no_cable") ? nullptr : first),
      d_clock_rate(model.clock_rate),
      // Two boards are never switched on at the same moment.
      d_origin(seconds_now() - (first != nullptr ? 3 : 40))
{
    d_tree->create<std::string>("name").set(model.name);
    d_tree->create<double>("tick_rate")
        .set_publisher([this] { return d_clock_rate; })
        .add_coerced_subscriber([this](double rate) { set_clock_rate(rate); });
    const double wanted = d_arguments.number("master_clock_rate", d_clock_rate);
    const auto& others = model.other_clock_rates;
    if (model.clock_adapts) {
        d_tree->create<bool>("auto_tick_rate").set(!d_arguments.has("master_clock_rate"));
        d_tree->create<double>("link_max_rate").set(usb_bytes_a_second(d_arguments));
        set_clock_rate(wanted);
    } else if (wanted == d_clock_rate ||
               std::count(others.begin(), others.end(), wanted) > 0) {
        d_clock_rate = wanted;
    } else {
        throw uhd::value_error("the master clock cannot run at that rate");
    }
    add_choice("clock_source", model.clock_sources);
    add_choice("time_source", model.time_sources);
    const auto add_lock = [this](const std::string& name, auto locked) {
        d_tree->create<uhd::sensor_value_t>("sensors/" + name).set_publisher([=] {
            return uhd::sensor_value_t(name, locked(), "locked", "unlocked");
        });
    };
    add_lock("ref_locked", [this] {
        return chosen("clock_source") == "external" && !d_arguments.has("no_reference");
    });
    if (model.boards > 1)
        add_lock("mimo_locked", [this] { return d_first != nullptr; });
    add_time();
    add_side("rx");
    add_side("tx");
}

void usrp_board::add_choice(const std::string& path,
                            const std::vector<std::string>& options)
{
    d_tree->create<std::vector<std::string>>(path + "/options").set(options);
    d_tree->create<std::string>(path + "/value")
        .set_coercer([options = options](const std::string& value) {
            if (std::find(options.begin(), options.end(), value) == options.end())
                throw uhd::value_error("no such choice: " + value);
            return value;
        })
        .set(options.front());
}

void usrp_board::add_number(const std::string& path, double low, double high, double step)
{
    uhd::meta_range_t range(low, high, step);
    d_tree->create<uhd::meta_range_t>(path + "/range").set(range);
    d_tree->create<double>(path + "/value")
        .set_coercer([range](double value) { return range.clip(value); })
        .set(low);
}

std::string usrp_board::chosen(const std::string& path) const
{
    return d_tree->access<std::string>(path + "/value").get();
}

// Pulses come at the host's whole seconds.
void usrp_board::add_time()
{
    using uhd::time_spec_t;
    const auto has_pps = [this] {
        return chosen("time_source") == "external" ? !d_arguments.has("no_reference")
                                                   : d_model.has_own_pps;
    };
    d_tree->create<time_spec_t>("time/now")
        .set_publisher([this] { return time_spec_t(time_now()); })
        .add_coerced_subscriber([this](const time_spec_t& time) {
            d_set_at = seconds_now();
            d_origin = d_set_at - time.get_real_secs();
        });
    d_tree->create<time_spec_t>("time/pps")
        .set_publisher([this, has_pps] {
            return time_spec_t(has_pps() ? time_at(std::floor(seconds_now())) : 0);
        })
        .add_coerced_subscriber([this, has_pps](const time_spec_t& time) {
            if (has_pps())
                d_at_next_pps = { std::ceil(seconds_now()), time.get_real_secs() };
        });
    d_tree->create<time_spec_t>("time/cmd").set(time_spec_t(0.0));
}

bool usrp_board::follows_cable() const
{
    return d_first != nullptr && chosen("time_source") == "mimo";
}

double usrp_board::time_at(double host_time)
{
    if (follows_cable())
        return d_first->time_at(host_time);
    if (d_at_next_pps && host_time >= d_at_next_pps->first) {
        d_origin = d_at_next_pps->first - d_at_next_pps->second;
        d_at_next_pps.reset();
    }
    return host_time - d_origin;
}

void usrp_board::add_side(const std::string& side)
{
    subdev_spec_t all(d_model.subdev);
    d_tree->create<subdev_spec_t>(side + "_subdev_spec")
        .set_coercer([all](const subdev_spec_t& spec) {
            for (const auto& pair : spec)
                if (std::find(all.begin(), all.end(), pair) == all.end())
                    throw uhd::value_error("no such front end: " + spec.to_string());
            return spec;
        })
        .set(all);
    for (size_t i = 0; i < all.size(); i++) {
        const std::string front = front_end(side, all[i]),
                          codec = side + "_codecs/" + all[i].db_name + "/gains";
        if (!d_tree->exists(codec))
            d_tree->create<int>(codec);
        add_converter(side + "_dsps/" + std::to_string(i));
        add_number(front + "/freq", d_model.lowest, d_model.highest, 0);
        add_number(front + "/bandwidth", d_model.bandwidth, d_model.bandwidth, 0);
        add_number(front + "/gains/PGA",
                   0,
                   side == "tx" ? d_model.tx_gain : d_model.rx_gain,
                   0.25);
        d_tree->access<double>(front + "/gains/PGA/value")
            .add_coerced_subscriber([this, side, i](double gain) {
                d_air.set_gain(side == "tx", d_first_channel + i, gain);
            });
        add_choice(front + "/antenna",
                   side == "tx" ? std::vector<std::string>{ "TX/RX" }
                                : std::vector<std::string>{ "RX2", "TX/RX" });
    }
}

//! A digital up- or down-converter. Both of its settings follow the master clock.
void usrp_board::add_converter(const std::string& path)
{
    d_tree->create<double>(path + "/rate/value")
        .add_coerced_subscriber([this](double rate) {
            adapt_clock(rate);
            d_wanted_rate = rate;
        })
        .set_publisher([this] { return nearest_rate(d_wanted_rate); });
    const auto shift = std::make_shared<double>(0);
    d_tree->create<double>(path + "/freq/value")
        .add_coerced_subscriber([shift](double value) { *shift = value; })
        .set_publisher([this, shift] { return std::remainder(*shift, d_clock_rate); });
    d_tree->create<uhd::meta_range_t>(path + "/freq/range").set_publisher([this] {
        return uhd::meta_range_t(-d_clock_rate / 2, d_clock_rate / 2);
    });
}

double usrp_board::nearest_rate(double rate) const
{
    const double decimation = std::clamp<double>(d_clock_rate / std::max(rate, 1.0),
                                                 d_model.least_decimation,
                                                 d_model.most_decimation);
    // Each doubling past 128 needs one more half-band filter.
    const double step = std::exp2(std::max(std::ceil(std::log2(decimation / 128)), 0.0));
    return d_clock_rate / (step * std::round(decimation / step));
}

void usrp_board::set_clock_rate(double rate)
{
    if (!d_model.clock_adapts || rate == d_clock_rate)
        return;
    if (rate > fastest_clock || rate < 220e3)
        throw uhd::value_error("the master clock cannot run at that rate");
    d_clock_rate = rate;
    d_origin = seconds_now();
}

// The rate times the largest power of two that fits, unless that is only 2. Where even
// the rate does not fit, the clock stays as it is.
void usrp_board::adapt_clock(double rate)
{
    if (!d_model.clock_adapts || !d_tree->access<bool>("auto_tick_rate").get())
        return;
    if (rate > fastest_clock)
        throw uhd::value_error("Requested sampling rate exceeds maximum tick rate.");
    const double limit = fastest_clock / static_cast<double>(d_streamed_channels);
    if (rate <= 0 || rate > limit)
        return;
    const double multiple = std::exp2(std::floor(std::log2(limit / rate)));
    set_clock_rate(multiple == 2 ? rate : rate * multiple);
}

void usrp_board::prepare_stream(size_t channels)
{
    if (!d_model.clock_adapts)
        return;
    d_streamed_channels = channels;
    adapt_clock(d_wanted_rate);
    if (d_clock_rate > fastest_clock / static_cast<double>(channels))
        throw uhd::value_error(
            "current master clock rate exceeds maximum possible master "
            "clock rate (30.720000 MHz) when using 2 channels");
}

double usrp_board::rate(const std::string& side)
{
    return d_tree->access<double>(side + "_dsps/0/rate/value").get();
}

bool usrp_board::droops(const std::string& side)
{
    const long ratio = std::lround(d_clock_rate / rate(side));
    return ratio > 1 && ratio % 2 == 1;
}

size_t usrp_board::channels(const std::string& side) const
{
    return d_tree->access<subdev_spec_t>(side + "_subdev_spec").get().size();
}

void usrp_board::log(settings_log& log,
                     const std::string& side,
                     size_t number,
                     size_t count) const
{
    const subdev_spec_t spec = d_tree->access<subdev_spec_t>(side + "_subdev_spec").get();
    const auto value = [&](const std::string& path) {
        return d_tree->access<double>(path + "/value").get();
    };
    for (size_t i = 0; i < count; i++) {
        const std::string front = front_end(side, spec[i]),
                          n = std::to_string(number + i);
        const double shift = value(side + "_dsps/" + std::to_string(i) + "/freq");
        log.add("master_clock" + n, d_clock_rate);
        log.add("clock" + n, chosen("clock_source"));
        log.add("subdev" + n, spec[i].db_name + ":" + spec[i].sd_name);
        log.add("oscillator" + n, value(front + "/freq"));
        log.add("carrier" + n, value(front + "/freq") + (side == "tx" ? shift : -shift));
        log.add("gain" + n, value(front + "/gains/PGA"));
        log.add("antenna" + n, chosen(front + "/antenna"));
    }
}

} // namespace gr::stbc::sim
