// SPDX-License-Identifier: GPL-3.0-or-later
// What lies behind a radio_device: UHD or SoapySDR, through GNU Radio's blocks for them.
#pragma once

#include "radio/burst_monitor.h"
#include <gnuradio/stbc/radio.h>

namespace gr::stbc {

//! Each buffer between the radio and the receiver holds this many seconds: twice a stall
//! of 50 ms, as when a busy desktop leaves a thread waiting.
constexpr double buffer_seconds = 0.1;

//! One direction of a device.
struct radio_stream {
    radio_settings settings;
    int channels;
    bool transmits = false;
    gr::block_sptr block{};                   //!< gr-uhd's or gr-soapy's
    gr::block_sptr feeder{};                  //!< what comes before a sink, if anything
    std::shared_ptr<burst_monitor> monitor{}; //!< for a sink that reports its events
    double queue_samples = 0;                 //!< the most that a sink can hold back
    double start_seconds = 0;                 //!< as try_streaming() measured them
    std::string known_fault{};
    std::function<uint64_t()> underflows{}; //!< for a sink that can tell

    //! Streams for `seconds`. A refusal is then thrown here, where it can be caught, and
    //! not in the flowgraph's threads, where GNU Radio would hang.
    void try_streaming(double seconds = 0);

    //! Whether `actual` is its rate, as nearly as a crystal could make it.
    bool has_rate(double actual) const
    {
        return std::abs(actual - settings.rate) <= 1e-6 * settings.rate;
    }

    // Each throws unless the radio can do as it was asked.
    void require_rate(double actual) const;
    void require_carrier(double actual) const;
    void require_gain(double low, double high) const;
};

//! It holds nothing. Each function throws, naming the cause, if the radio refuses.
class radio_driver
{
public:
    virtual ~radio_driver() = default;

    //! Finds the device, and gives each stream its blocks.
    virtual void open(std::vector<radio_stream>& streams) const = 0;
    virtual void set_up(std::vector<radio_stream>& streams,
                        const radio_device::warning_handler& warn) const = 0;

    // Each applies what is in the stream's settings. `first` is for a new device.
    virtual void set_gain(const radio_stream& stream) const = 0;
    virtual void tune(const radio_stream& stream, bool first) const = 0;
};

//! Throws if this build lacks that driver. It is exported for the Python module.
STBC_API const radio_driver& driver_for(const radio_settings& settings);

// Each exists only in a build that found its library.
const radio_driver& usrp_driver();
const radio_driver& soapy_driver();

//! The type, or driver, that only the simulated radios have.
constexpr const char* simulated_name = "stbc_sim";

//! Loads the plug-in that gives a driver its simulated radios.
void load_simulation(const char* file);

//! Throws std::runtime_error, with a message in the syntax of fmt, GNU Radio's formatter.
template <class... Values>
[[noreturn]] void refuse(const char* message, const Values&... values)
{
    throw std::runtime_error(fmt::vformat(message, fmt::make_format_args(values...)));
}

//! A driver says why it failed only in words.
inline bool says(const std::exception& error, const char* words)
{
    return std::string_view(error.what()).find(words) != std::string_view::npos;
}

//! Of an option that takes one value for all, or a comma list. None if `text` is empty.
std::vector<std::string>
value_for_each(size_t count, const std::string& text, const char* flag);

} // namespace gr::stbc
