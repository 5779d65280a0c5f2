// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include <optional>

namespace gr::stbc::sim {

//! What becomes of a transmitter whose FIFO has run dry.
enum class when_late : uint8_t {
    carries_on, //!< Its samples have no times.
    slips,      //!< The same, but a long pause parts its channels, as in LimeSuite.
    catches_up, //!< It drops the samples whose time has passed, as a B210 does.
    stays_late, //!< It drops them no faster than they come, until the burst ends: RFNoC.
};

/*!
 * A transmitter's FIFO, which empties onto the air at the sample rate. What is still in
 * it when it is destroyed is never sent.
 */
class transmit_fifo
{
public:
    struct event {
        enum kind : uint8_t { burst_ack, underflow, time_error } what;
        double time; //!< by the host's clock
    };

    //! The FIFO holds `depth` samples, and passes on only whole `packet`s of them.
    transmit_fifo(air& air, when_late policy, size_t depth, size_t packet = 1);
    ~transmit_fifo(); // NOLINT(bugprone-exception-escape): only if memory runs out

    void begin_burst(double rate, double delay, bool droops = false);
    void end_burst();

    //! Takes what fits within `timeout` seconds. Channels beyond `channels` are silent.
    size_t
    push(const void* const* buffers, size_t channels, size_t count, double timeout);

    //! Acts as if nothing had come for this long.
    void interrupt(double seconds);
    std::optional<event> next_event();

    // The caller of these holds the air's mutex.
    void drain();
    size_t played() const { return d_played; }
    //! Whether a listener should wait for more.
    bool is_on() const;

private:
    //! A burst's start, or without a time its end.
    struct mark {
        size_t position;
        std::optional<double> time;
    };

    void pass(const mark& boundary);
    bool play(double now);
    void run_dry(size_t count);
    void emit(air_samples samples);
    void report(event::kind what);

    air& d_air;
    when_late d_policy;
    std::ofstream d_file;
    std::deque<air_sample> d_queue;
    std::deque<mark> d_marks;
    std::deque<event> d_events;
    std::deque<sample> d_slipped; //!< the second channel's, once it has fallen behind
    std::optional<cic_droop<air_sample>> d_droop;
    size_t d_depth, d_packet, d_underflow_at, d_stall_at;
    size_t d_played = 0, d_dry_run = 0, d_overdue = 0;
    double d_rate = 1, d_played_until = 0, d_pushed_at = 0;
    bool d_in_burst = false, d_late = false;
};

} // namespace gr::stbc::sim
