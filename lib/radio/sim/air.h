// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/seconds.h"
#include <array>
#include <complex>
#include <deque>
#include <fstream>
#include <map>
#include <mutex>
#include <string>
#include <vector>

/*!
 * What the simulated radios share. The air between two of them is a file of interleaved
 * samples, named by the device argument `air`. docs/development.md lists the others.
 */
namespace gr::stbc::sim {

using sample = std::complex<float>;
using air_sample = std::array<sample, 2>;

//! A device's arguments.
struct device_arguments {
    std::map<std::string, std::string> values;

    bool has(const std::string& key) const { return values.count(key) > 0; }
    std::string text(const std::string& key, const std::string& usual = "") const;
    double number(const std::string& key, double usual) const;
    //! A sample's number. If it is not given, it is never reached.
    size_t position(const std::string& key) const;
};

//! Writes a radio's settings beside the air, as AIR.tx or AIR.rx, a name and a value to a
//! line.
class settings_log
{
public:
    settings_log(const device_arguments& arguments, const std::string& side);

    template <class Value>
    void add(const std::string& name, const Value& value)
    {
        d_file << name << ' ' << value << '\n';
    }

private:
    std::ofstream d_file;
};

/*!
 * A transmitter's FIFO, which empties onto the air at the sample rate. What is still in
 * it when it is destroyed is never sent.
 */
class transmit_fifo
{
public:
    //! The FIFO holds `depth` samples, and passes on only whole `packet`s of them.
    transmit_fifo(const device_arguments& arguments, size_t depth, size_t packet = 1);
    ~transmit_fifo(); // NOLINT(bugprone-exception-escape): only if memory runs out

    void begin_burst(double rate, double delay);
    void end_burst();

    //! Takes what fits within `timeout` seconds. Channels beyond `channels` are silent.
    size_t
    push(const void* const* buffers, size_t channels, size_t count, double timeout);

    //! Each is true once for each time that it has happened.
    bool ran_dry();
    bool burst_is_out();

private:
    void drain();

    std::mutex d_mutex;
    std::string d_path;
    std::ofstream d_air;
    std::deque<air_sample> d_queue;
    size_t d_depth, d_packet, d_underflow_at, d_stall_at, d_played = 0;
    double d_rate = 1, d_played_until = 0;
    bool d_in_burst = false, d_ending = false, d_dry = false, d_ran_dry = false,
         d_out = false;
};

/*!
 * Hears garbage, then what was sent, mixed and with a carrier offset and DC, then noise.
 *
 * The air waits for a slow host, so that a busy machine does not fail a test. With the
 * argument `realtime` it does not.
 */
class receive_fifo
{
public:
    //! `depth` samples can wait for the host.
    receive_fifo(const device_arguments& arguments, size_t depth);

    void start(double rate, double delay);

    //! Whether samples have just been lost. Ask before each pull().
    bool overflowed();

    //! Up to `room` samples, once they have arrived. 0 if the radio has stalled.
    size_t pull(void* const* buffers, size_t channels, size_t room);

    size_t position() const { return d_position; }

private:
    void hear(size_t count);

    std::ifstream d_air;
    std::vector<air_sample> d_heard;
    std::vector<sample> d_noise;
    size_t d_depth, d_overflow_at, d_overflow_length, d_pause_at, d_stall_at;
    double d_pause;
    bool d_realtime;
    double d_rate = 1, d_heard_until = 0;
    size_t d_position = 0;
};

} // namespace gr::stbc::sim
