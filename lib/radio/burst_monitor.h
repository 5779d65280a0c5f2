// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/seconds.h"
#include <gnuradio/block.h>
#include <atomic>
#include <cmath>

namespace gr::stbc {

/*!
 * Listens, on its port "events", to a usrp_sink's "async_msgs".
 *
 * usrp_sink ends its burst without waiting, and the samples still in the radio are lost
 * when the program ends. This block's stop() waits for the burst's ACK, so the
 * flowgraph's wait() does too.
 */
class burst_monitor : public gr::block
{
public:
    //! `timeout` is how many seconds stop() waits for a radio that sends no ACK.
    explicit burst_monitor(double timeout)
        : gr::block("burst_monitor",
                    gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(0, 0, 0)),
          d_timeout(timeout)
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { note(message); });
    }

    bool start() override
    {
        await_ack(0);
        d_acknowledged = false;
        d_dropouts = 0;
        d_since = -HUGE_VAL;
        d_late = false;
        return true;
    }

    //! From now on, it hears only of the burst that begins at this time of the radio's.
    void follow_burst(double time)
    {
        d_since = time;
        d_late = d_acknowledged = false;
    }

    //! Whether that burst has run dry, or had a packet that was late or lost.
    bool is_late() const { return d_late; }

    bool stop() override
    {
        if (!await_ack(d_timeout))
            d_logger->warn("the radio did not confirm, within {:.1f} s, that it had sent "
                           "its last samples",
                           d_timeout);
        return true;
    }

    //! Whether the burst is acknowledged within `seconds`. Not for a running flowgraph.
    bool await_ack(double seconds)
    {
        for (const double deadline = seconds_now() + seconds;; sleep_for(0.002)) {
            while (const pmt::pmt_t message = delete_head_nowait(d_port))
                note(message);
            if (d_acknowledged || seconds_now() >= deadline)
                return d_acknowledged;
        }
    }

    //! How many bursts have been late since the flowgraph started.
    uint64_t dropouts() const { return d_dropouts; }

private:
    //! gr-uhd sends a pair, whose second is a dictionary with a list of events.
    void note(const pmt::pmt_t& message)
    {
        const auto entry = [&](const char* key) {
            return pmt::dict_ref(pmt::cdr(message), pmt::mp(key), pmt::PMT_NIL);
        };
        const pmt::pmt_t time = entry("time_spec");
        if (pmt::is_pair(time) &&
            pmt::to_double(pmt::car(time)) + pmt::to_double(pmt::cdr(time)) < d_since)
            return;
        if (pmt::list_has(entry("event_code"), pmt::mp("burst_ack")))
            d_acknowledged = true;
        else if (!d_late.exchange(true))
            d_dropouts++;
    }

    const pmt::pmt_t d_port = pmt::mp("events");
    double d_timeout;
    std::atomic<bool> d_acknowledged{ false }, d_late{ false };
    std::atomic<double> d_since{ -HUGE_VAL };
    std::atomic<uint64_t> d_dropouts{ 0 };
};

} // namespace gr::stbc
