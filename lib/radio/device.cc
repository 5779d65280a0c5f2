// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/driver.h"
#include "radio/sample_tap.h"

namespace gr::stbc {
namespace {

//! Several of the longest frames, which have 55,000 samples.
constexpr size_t tap_samples = 1 << 18;
//! The size of GNU Radio's own buffers, which none need be under.
constexpr double usual_buffer_samples = 8192;

gr::io_signature::sptr ports(int count)
{
    return count > 0 ? radio_antennas(count) : gr::io_signature::make(0, 0, 0);
}

class radio_impl : public radio
{
public:
    radio_impl(const radio_stream& stream,
               int outputs,
               radio_device::warning_handler warn)
        : gr::hier_block2("radio",
                          ports(stream.transmits ? stream.channels : 0),
                          ports(stream.transmits ? 0 : outputs)),
          d_stream(stream),
          d_warn(std::move(warn))
    {
        if (stream.transmits)
            connect_sink();
        else
            connect_source(outputs);
    }

    void set_gain(double gain) override
    {
        change([&](radio_stream& stream) {
            stream.settings.gain = gain;
            driver_for(stream.settings).set_gain(stream);
        });
    }

    void set_freq(double freq) override
    {
        change([&](radio_stream& stream) {
            stream.settings.freq = freq;
            driver_for(stream.settings).tune(stream, false);
        });
    }

    gr::block_sptr block() const override { return d_stream.block; }
    double start_seconds() const override { return d_stream.start_seconds; }

    double queue_seconds() const override
    {
        return d_stream.queue_samples / d_stream.settings.rate;
    }

    uint64_t underflows() const override
    {
        return d_stream.underflows ? d_stream.underflows() : 0;
    }

    std::vector<std::vector<gr_complex>> latest_samples() const override
    {
        return d_tap ? d_tap->latest() : std::vector<std::vector<gr_complex>>();
    }

    std::string known_fault() const override { return d_stream.known_fault; }

private:
    void connect_sink()
    {
        for (int port = 0; port < d_stream.channels; port++) {
            connect(self(), port, d_stream.feeder ? d_stream.feeder : block(), port);
            if (d_stream.feeder)
                connect(d_stream.feeder, port, block(), port);
        }
        if (d_stream.monitor)
            msg_connect(block(), "async_msgs", d_stream.monitor, "events");
    }

    void connect_source(int outputs)
    {
        d_tap = gnuradio::make_block_sptr<sample_tap>(d_stream.channels, tap_samples);
        const double samples =
            std::max(buffer_seconds * d_stream.settings.rate, usual_buffer_samples);
        for (int port = 0; port < d_stream.channels; port++) {
            block()->set_min_output_buffer(port, std::lround(samples));
            if (port < outputs)
                connect(block(), port, self(), port);
            connect(block(), port, d_tap, port);
        }
    }

    //! A slider calls the setters from Qt, where an exception would abort the program.
    template <class Change>
    void change(Change apply) const
    {
        try {
            radio_stream changed = d_stream;
            apply(changed);
        } catch (const std::exception& error) {
            d_warn(join_text("the radio refused the change: ", error.what()));
        }
    }

    const radio_stream d_stream;
    const radio_device::warning_handler d_warn;
    std::shared_ptr<sample_tap> d_tap;
};

void log_warning(const std::string& text) { gr::logger("radio").warn("{:s}", text); }

auto device_wide(const radio_settings& s)
{
    return std::tie(s.soapy, s.args, s.rate, s.clock_source, s.time_source, s.sync);
}

} // namespace

radio_device::radio_device(const std::optional<radio_settings>& transmitter,
                           const std::optional<radio_settings>& receiver,
                           int antennas,
                           const warning_handler& warn)
{
    require(transmitter || receiver, "a radio needs settings for at least one direction");
    require_range("the link's receive antennas", antennas, 1, 4);
    require(!transmitter || !receiver ||
                device_wide(*transmitter) == device_wide(*receiver),
            "both directions of one radio must have the same driver, arguments, rate, "
            "clock source, time source and sync");
    std::vector<radio_stream> streams;
    if (transmitter)
        streams.push_back({ *transmitter, 2, true });
    if (receiver)
        streams.push_back({ *receiver, antennas });
    for (radio_stream& stream : streams) {
        stream.settings.duplex |= streams.size() == 2;
        // A B210 or a bladeRF cannot send on two channels and receive on one.
        stream.channels = std::max(stream.channels, stream.settings.duplex ? 2 : 1);
    }

    const radio_settings& settings = streams[0].settings;
    const radio_driver& driver = driver_for(settings);
    const warning_handler handler = warn ? warn : log_warning;
    driver.open(streams);
    try {
        driver.set_up(streams, handler);
    } catch (const std::exception& error) {
        refuse("the {} '{}' refused its settings: {}",
               settings.soapy ? "radio" : "USRP",
               settings.args,
               error.what());
    }
    for (const radio_stream& stream : streams)
        (stream.transmits ? d_sink : d_source) =
            gnuradio::make_block_sptr<radio_impl>(stream, antennas, handler);
}

radio::sptr radio::make_sink(const radio_settings& settings)
{
    return radio_device(settings, std::nullopt).sink();
}

radio::sptr radio::make_source(const radio_settings& settings, int antennas)
{
    return radio_device(std::nullopt, settings, antennas).source();
}

} // namespace gr::stbc
