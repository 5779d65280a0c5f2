// SPDX-License-Identifier: GPL-3.0-or-later
// A USRP. One block serves all its channels, so that they start together.
#include "radio/b2xx.h"
#include "radio/burst_restarter.h"
#include "radio/usrp_rates.h"
#include "radio/usrp_timing.h"
#include <gnuradio/constants.h>
#include <gnuradio/uhd/usrp_sink.h>
#include <gnuradio/uhd/usrp_source.h>
#include <numeric>

namespace gr::stbc {
namespace {

//! A B210's USB frame holds this many samples of one channel, in 8 kB. Linux lends a
//! process 16 MB for them all, and UHD takes 16 frames unless it is told.
constexpr double usb_frame_samples = 2040, most_usb_frames = 1024, usual_usb_frames = 16;
//! The deepest transmit queue: those frames, shared by two channels. An N210 has a
//! quarter.
constexpr double usrp_queue_samples = usb_frame_samples * most_usb_frames / 2;
//! The outermost subcarrier is 26/64 of the rate from the carrier. A converter's filters
//! are taken to pass the same share of its master clock.
constexpr double half_band = 0.41;
//! Of the rate. It puts the oscillator's leakage beyond the sampled band, at 0.5.
constexpr double usual_lo_offset = 0.6;

gr::uhd::usrp_block& usrp_of(const radio_stream& stream)
{
    return dynamic_cast<gr::uhd::usrp_block&>(*stream.block);
}

b2xx::likelihood is_b2xx(const ::uhd::device_addr_t& args)
{
    std::map<std::string, std::string> values;
    for (const std::string& key : args.keys())
        values[key] = args[key];
    return b2xx::is_named_by(values);
}

std::string why_not_found(const ::uhd::device_addr_t& args)
{
    std::string check = "check its power, its cable and those arguments";
    if (is_b2xx(args) == b2xx::likelihood::no)
        return check;
    const std::string cause = b2xx::why_not_found("/", gr::prefix());
    return is_b2xx(args) == b2xx::likelihood::yes
               ? cause
               : check + ". In case it is a B200 or B210: " + cause;
}

//! UHD heeds only a device's first opener, so that one asks for both directions' buffers.
void ask_for_usb_buffers(::uhd::device_addr_t& args, const radio_stream& stream)
{
    const bool duplex = stream.settings.duplex;
    const double samples = buffer_seconds * stream.settings.rate * stream.channels;
    const double frames = std::clamp(std::ceil(samples / usb_frame_samples),
                                     usual_usb_frames,
                                     most_usb_frames / (duplex ? 2 : 1));
    for (const bool transmits : { false, true }) {
        const char* key = transmits ? "num_send_frames" : "num_recv_frames";
        if ((duplex || transmits == stream.transmits) && !args.has_key(key))
            args[key] = std::to_string(std::lround(frames));
    }
}

void make_blocks(radio_stream& stream, const ::uhd::device_addr_t& args)
{
    ::uhd::stream_args_t format("fc32");
    format.channels.resize(static_cast<size_t>(stream.channels));
    std::iota(format.channels.begin(), format.channels.end(), 0);
    if (!stream.transmits) {
        stream.block = gr::uhd::usrp_source::make(args, format);
        return;
    }
    const auto sink = gr::uhd::usrp_sink::make(args, format);
    stream.block = sink;
    stream.queue_samples = usrp_queue_samples;
    stream.monitor = gnuradio::make_block_sptr<burst_monitor>(
        0.5 + usrp_queue_samples / stream.settings.rate);
    // The sink's own thread aborts the program if it posts to a block that has gone. A
    // handler is the one thing that a block keeps until that thread has ended.
    sink->message_port_register_in(pmt::mp("keeps_monitor"));
    sink->set_msg_handler(pmt::mp("keeps_monitor"),
                          [kept = stream.monitor](const pmt::pmt_t&) {});
    stream.underflows = [monitor = stream.monitor] { return monitor->dropouts(); };
    stream.feeder = gnuradio::make_block_sptr<burst_restarter>(
        sink, stream.monitor, stream.settings.rate);
}

//! It leaves no timed command waiting, which a new time would put off for seconds.
void try_usrp_stream(radio_stream& stream)
{
    if (!stream.transmits) {
        // gr-uhd times the start 0.1 s ahead, and a stop only queues up behind that.
        stream.try_streaming(0.13);
        return;
    }
    stream.block->message_port_sub(
        pmt::mp("async_msgs"), pmt::cons(stream.monitor->alias_pmt(), pmt::mp("events")));
    stream.try_streaming();
    // An X310's driver drops an end of burst that directly follows an empty start.
    stream.block->stop();
    // The burst is due 0.15 s ahead, and gr-uhd can take 0.1 s more to pass on its ACKs.
    // None of them may be taken for that of the real burst.
    sleep_for(0.3);
    stream.monitor->await_ack(0.3);
}

//! The converter shifts the signal back by this, and wraps round at half its clock.
double choose_lo_offset(gr::uhd::usrp_block& usrp, const radio_settings& settings)
{
    const double clock = usrp.get_clock_rate(0), signal = half_band * settings.rate,
                 bandwidth = usrp.get_bandwidth_range(0).stop();
    if (!settings.lo_offset) {
        const double usual = usual_lo_offset * settings.rate;
        return usual + signal <= std::min(half_band * clock, bandwidth / 2) ? usual : 0;
    }
    const double most = std::max(std::min(clock, bandwidth) / 2 - signal, 0.0);
    if (!(std::abs(*settings.lo_offset) <= most))
        refuse("at this rate its master clock is {:.9g} Hz, and an --lo-offset beyond "
               "{:.9g} Hz would put the signal out of band",
               clock,
               most);
    return *settings.lo_offset;
}

class usrp final : public radio_driver
{
public:
    void open(std::vector<radio_stream>& streams) const override
    {
        const radio_settings& settings = streams[0].settings;
        const std::string &name = settings.args, &sync = settings.sync;
        // With no arguments, UHD would search the network.
        if (name.find_first_not_of(", ") == std::string::npos)
            refuse("--usrp must name the radio, as in type=b200 or addr=192.168.10.2");
        if (!sync.empty() && sync != "pps" && sync != "now" && sync != "none")
            refuse("sync must be pps, now or none, not '{}'", sync);
        ::uhd::device_addr_t args;
        try {
            args = ::uhd::device_addr_t(name);
            if (args.get("type", "") == simulated_name)
                load_simulation("libstbc_sim.so");
            if (is_b2xx(args) != b2xx::likelihood::no)
                ask_for_usb_buffers(args, streams[0]);
            for (radio_stream& stream : streams) {
                make_blocks(stream, args);
                // This is the first call that looks the channel up.
                usrp_of(stream).get_antennas(stream.channels - 1);
            }
        } catch (const std::exception& error) {
            if (says(error, "No devices found"))
                refuse("no USRP was found for '{}': {}", name, why_not_found(args));
            if (says(error, "Could not find") && says(error, "image"))
                refuse("the USRP '{}' lacks its FPGA image: {}. UHD says: {}",
                       name,
                       b2xx::how_to_get_images(gr::prefix()),
                       error.what());
            if (says(error, "out of range"))
                refuse("the USRP '{}' lacks {} channels; rx takes a lower --n-rx. UHD "
                       "says: {}",
                       name,
                       streams.back().channels,
                       error.what());
            refuse("the USRP '{}' did not open: {}", name, error.what());
        }
    }

    void set_up(std::vector<radio_stream>& streams,
                const radio_device::warning_handler& warn) const override
    {
        gr::uhd::usrp_block& device = usrp_of(streams[0]);
        const size_t boards = device.get_num_mboards();
        choose_references(device, streams[0].settings, warn);
        for (const radio_stream& stream : streams) {
            size_t board = 0;
            for (const auto& spec :
                 value_for_each(boards, stream.settings.subdev, "--subdev"))
                usrp_of(stream).set_subdev_spec(spec, board++);
            set_usrp_rate(usrp_of(stream), stream);
        }
        require_bandwidth(device.get_device(),
                          streams[0].settings.rate,
                          streams[0].channels * (streams[0].settings.duplex ? 2 : 1));
        // Several boards can start only once they agree on the time. But a B210 picks its
        // master clock again when it first starts, which upsets its time and its tuning.
        if (boards > 1)
            set_time(device, streams[0].settings);
        for (radio_stream& stream : streams)
            try_usrp_stream(stream);
        if (boards == 1)
            set_time(device, streams[0].settings);
        for (const radio_stream& stream : streams) {
            stream.require_rate(usrp_of(stream).get_samp_rate());
            size_t channel = 0;
            for (const auto& antenna :
                 value_for_each(stream.channels, stream.settings.antenna, "--antenna")) {
                if (stream.settings.duplex && !stream.transmits && antenna == "TX/RX")
                    refuse("while it transmits on TX/RX it receives only on RX2");
                usrp_of(stream).set_antenna(antenna, channel++);
            }
            tune(stream, true);
            set_gain(stream);
        }
    }

    void set_gain(const radio_stream& stream) const override
    {
        for (int channel = 0; channel < stream.channels; channel++) {
            const auto range = usrp_of(stream).get_gain_range(channel);
            stream.require_gain(range.start(), range.stop());
            usrp_of(stream).set_gain(stream.settings.gain, channel);
        }
    }

    void tune(const radio_stream& stream, bool) const override
    {
        const ::uhd::tune_request_t request(
            stream.settings.freq, choose_lo_offset(usrp_of(stream), stream.settings));
        for (int channel = 0; channel < stream.channels; channel++) {
            usrp_of(stream).set_center_freq(request, channel);
            stream.require_carrier(usrp_of(stream).get_center_freq(channel));
        }
    }
};

} // namespace

const radio_driver& usrp_driver()
{
    static const usrp driver;
    return driver;
}

} // namespace gr::stbc
