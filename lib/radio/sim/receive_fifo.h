// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include <cmath>
#include <optional>

namespace gr::stbc::sim {

/*!
 * Hears garbage, and then the air. A file with no `room` comes through an ideal link
 * that ignores the gains: a fixed mix, a carrier offset, DC and a little noise.
 */
class receive_fifo
{
public:
    //! `depth` samples can wait for the host, which takes up to `most_rate` a second.
    receive_fifo(air& air, size_t depth, double most_rate = HUGE_VAL);
    ~receive_fifo() { stop(); }

    void start(double rate, double delay, bool droops = false);
    void stop();
    //! Delivers nothing after this many samples.
    void stall_at(size_t position) { d_stall_at = position; }

    //! Whether samples have just been lost. Ask before each pull().
    bool overflowed();

    //! Up to `room` samples, once they have arrived. 0 if none has within `timeout`.
    size_t pull(void* const* buffers, size_t channels, size_t room, double timeout);

    size_t position() const { return d_position; }

private:
    bool take_live(size_t most);
    void take_from_file(size_t count);
    void hear();
    void hear_ideally();

    air& d_air;
    std::ifstream d_file;
    bench d_bench;
    noise_table d_noise;
    std::optional<cic_droop<heard_sample>> d_droop;
    air_samples d_sent;
    heard_samples d_heard;
    size_t d_receivers = 2;
    size_t d_depth, d_overflow_at, d_overflow_length, d_pause_at, d_stall_at;
    double d_pause, d_most_rate;
    bool d_on_bench;
    double d_rate = 1, d_heard_until = 0, d_unsent = 0;
    size_t d_position = 0;
};

} // namespace gr::stbc::sim
