// SPDX-License-Identifier: GPL-3.0-or-later
// A two-channel LimeSDR or bladeRF.
#include "radio/driver.h"
#include "radio/transmit_drain.h"
#include <gnuradio/soapy/sink.h>
#include <gnuradio/soapy/source.h>
#include <sstream>

namespace gr::stbc {
namespace {

//! A bladeRF's channels share buffers of this many samples, and it has 32 unless told.
constexpr double bladerf_buffer_samples = 4096, usual_bladerf_buffers = 32;
//! A LimeSDR's driver queues this many samples of each channel, unless it is told. A gain
//! would then act 4 s early at 1 MS/s, so a transmitter asks for a shorter queue.
constexpr double lime_queue_samples = 1 << 22, lime_queue_seconds = 0.25;
//! Of the rate. An analogue filter droops well inside its nominal width.
constexpr double filter_width = 1.5;
//! A LimeSDR's. Below this its driver must add a digital shift.
constexpr double lowest_oscillator = 30e6;

gr::soapy::block& soapy_of(const radio_stream& stream)
{
    return dynamic_cast<gr::soapy::block&>(*stream.block);
}

//! Opening it is the only way that gr-soapy gives to learn what arguments a driver takes.
bool try_block(radio_stream& stream, const std::string& stream_args)
{
    const std::string& args = stream.settings.args;
    try {
        if (stream.transmits)
            stream.block =
                gr::soapy::sink::make(args, "fc32", stream.channels, "", stream_args);
        else
            stream.block =
                gr::soapy::source::make(args, "fc32", stream.channels, "", stream_args);
        return true;
    } catch (const std::invalid_argument& error) {
        if (!says(error, "Unsupported stream argument"))
            throw;
        return false;
    }
}

void make_blocks(radio_stream& stream)
{
    const double rate = stream.settings.rate;
    const double buffers = std::max(
        std::ceil(buffer_seconds * rate * stream.channels / bladerf_buffer_samples),
        usual_bladerf_buffers);
    const double lime_queue =
        stream.transmits ? std::min(lime_queue_seconds * rate, lime_queue_samples)
                         : lime_queue_samples;
    bool lime = false;
    stream.queue_samples = lime_queue_samples;
    if (try_block(stream, fmt::format("buffers={:.0f}", buffers))) {
        stream.queue_samples = buffers * bladerf_buffer_samples / stream.channels;
    } else if (try_block(stream,
                         fmt::format("bufferLength={:.0f}{}",
                                     lime_queue,
                                     stream.settings.duplex ? ",skipCal=true" : ""))) {
        stream.queue_samples = lime_queue;
        lime = true;
    } else {
        try_block(stream, "");
    }
    if (!stream.transmits)
        return;
    std::function<void()> restart;
    // To set the rate, SoapyLMS7 stops every stream, and then starts them all afresh.
    if (lime)
        restart = [sink = std::dynamic_pointer_cast<gr::soapy::block>(stream.block),
                   rate] {
            try {
                sink->set_sample_rate(0, rate);
            } catch (const std::runtime_error& error) {
                gr::logger("radio").error("the restart failed: {:s}", error.what());
            }
        };
    const auto drain =
        gnuradio::make_block_sptr<transmit_drain>(rate, restart, stream.settings.duplex);
    stream.feeder = drain;
    stream.underflows = [drain] { return drain->breaks(); };
}

void set_up_channel(const radio_stream& stream, int channel)
{
    gr::soapy::block& block = soapy_of(stream);
    block.set_sample_rate(channel, stream.settings.rate);
    stream.require_rate(block.get_sample_rate(channel));
    if (const auto widths = block.get_bandwidth_range(channel); !widths.empty())
        block.set_bandwidth(channel,
                            std::min(std::max(filter_width * stream.settings.rate,
                                              widths.front().minimum()),
                                     widths.back().maximum()));
    // A bladeRF starts with its AGC on, which would change the gain within a frame.
    if (block.has_gain_mode(channel))
        block.set_gain_mode(channel, false);
}

//! A LimeSDR would otherwise do this as each stream starts, and so disturb the other.
void calibrate(const radio_stream& stream)
{
    constexpr double narrowest = 2.5e6;
    const double width = std::max(filter_width * stream.settings.rate, narrowest);
    for (int channel = 0; channel < stream.channels; channel++)
        for (const auto& setting : soapy_of(stream).get_setting_info(channel))
            if (setting.key == "CALIBRATE")
                soapy_of(stream).write_setting(
                    channel, setting.key, std::to_string(width));
}

//! SoapyBladeRF 0.4.1, which Debian 12 has, is known by its lack of the clock ref_in.
bool is_old_bladerf(gr::soapy::block& block)
{
    const auto clocks = block.list_clock_sources();
    return block.get_hardware_info().count("fpga_version") > 0 &&
           std::count(clocks.begin(), clocks.end(), "ref_in") == 0;
}

// That driver always streams with metadata, which earlier FPGA images get wrong.
std::string known_fault(const radio_stream& stream)
{
    if (stream.channels < 2 || !is_old_bladerf(soapy_of(stream)))
        return "";
    const std::string fpga = soapy_of(stream).get_hardware_info()["fpga_version"];
    std::array<int, 3> version{};
    char dot = 0;
    std::istringstream(fpga) >> version[0] >> dot >> version[1] >> dot >> version[2];
    if (version >= std::array{ 0, 15, 2 })
        return "";
    return "with SoapyBladeRF 0.4.1 and the FPGA image " + fpga +
           ", two channels stall after about 900,000 samples at any rate. Load an image "
           "of 0.15.2 or later";
}

class soapy_radio final : public radio_driver
{
public:
    void open(std::vector<radio_stream>& streams) const override
    {
        const std::string& args = streams[0].settings.args;
        // Without a driver, SoapySDR would ask every module to search, some on the
        // network.
        const std::string driver = SoapySDR::KwargsFromString(args)["driver"];
        if (driver == simulated_name)
            load_simulation("libstbc_soapy.so");
        if (driver.empty())
            refuse("--soapy must name the driver, as in driver=lime or driver=bladerf");
        try {
            for (radio_stream& stream : streams)
                make_blocks(stream);
        } catch (const std::exception& error) {
            if (says(error, "number of channels"))
                refuse("the radio '{}' did not open: it lacks {} channels. tx needs two, "
                       "and rx takes a lower --n-rx",
                       args,
                       streams.back().channels);
            if (says(error, "no match"))
                refuse(
                    "the radio '{}' did not open: SoapySDR has no such driver. Install "
                    "its module, such as soapysdr-module-lms7 or soapysdr-module-bladerf",
                    args);
            refuse(
                "the radio '{}' did not open: {}; check its power, its cable and those "
                "arguments",
                args,
                error.what());
        }
    }

    void set_up(std::vector<radio_stream>& streams,
                const radio_device::warning_handler& warn) const override
    {
        if (streams[0].settings.clock_source == "ref_in" &&
            is_old_bladerf(soapy_of(streams[0])))
            refuse(
                "SoapyBladeRF 0.4.1 has no clock source ref_in; install 0.4.2 or later");
        if (const auto& source = streams[0].settings.clock_source; !source.empty())
            soapy_of(streams[0]).set_clock_source(source);
        if (const auto& source = streams[0].settings.time_source; !source.empty())
            soapy_of(streams[0]).set_time_source(source);
        for (const radio_stream& stream : streams)
            for (int channel = 0; channel < stream.channels; channel++)
                set_up_channel(stream, channel);
        for (radio_stream& stream : streams) {
            // Setting one direction's rate moves the clock that both share.
            stream.require_rate(soapy_of(stream).get_sample_rate(0));
            tune(stream, true);
            size_t channel = 0;
            for (const auto& antenna :
                 value_for_each(stream.channels, stream.settings.antenna, "--antenna"))
                soapy_of(stream).set_antenna(channel++, antenna);
            set_gain(stream);
            try {
                if (stream.settings.duplex)
                    calibrate(stream);
            } catch (const std::runtime_error& error) {
                // The driver carries on too, when its own calibration fails.
                warn(fmt::format(
                    "the radio did not calibrate, as it may not at a low gain, so "
                    "its IQ image may limit the SNR: {}",
                    error.what()));
            }
            stream.try_streaming();
            stream.known_fault = known_fault(stream);
            if (!stream.known_fault.empty())
                warn(stream.known_fault);
        }
    }

    void set_gain(const radio_stream& stream) const override
    {
        for (int channel = 0; channel < stream.channels; channel++) {
            // gr-soapy only logs a gain that is out of range, and keeps the old one.
            const auto range = soapy_of(stream).get_gain_range(channel);
            stream.require_gain(range.minimum(), range.maximum());
            soapy_of(stream).set_gain(channel, stream.settings.gain);
        }
    }

    void tune(const radio_stream& stream, bool first) const override
    {
        gr::soapy::block& block = soapy_of(stream);
        const double freq = stream.settings.freq;
        const auto bands = block.get_frequency_range(0);
        if (!bands.empty() && std::none_of(bands.begin(), bands.end(), [&](auto band) {
                return band.minimum() <= freq && freq <= band.maximum();
            }))
            refuse("it tunes from {:.9g} to {:.9g} Hz; check --freq",
                   bands.front().minimum(),
                   bands.back().maximum());
        for (int channel = 0; channel < stream.channels; channel++) {
            // A LimeSDR that is retuned one channel at a time is left with a digital
            // shift on the first, unless its oscillator is named.
            const auto stages = block.list_frequencies(channel);
            if (!first && std::count(stages.begin(), stages.end(), "BB") > 0 &&
                std::min(block.get_frequency(channel), freq) >= lowest_oscillator)
                block.set_frequency(channel, "RF", freq);
            else
                block.set_frequency(channel, freq);
            stream.require_carrier(block.get_frequency(channel));
        }
    }
};

} // namespace

const radio_driver& soapy_driver()
{
    static const soapy_radio driver;
    return driver;
}

} // namespace gr::stbc
