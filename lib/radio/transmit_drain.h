// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "blocks/stream_end.h"
#include "radio/seconds.h"
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <boost/thread/thread.hpp>
#include <algorithm>
#include <atomic>
#include <functional>

namespace gr::stbc {

/*!
 * Passes two antennas on, and when they end adds zeros until the radio must have sent
 * them. SoapySDR's drivers discard their queue on closing, and some send no partial
 * buffer.
 *
 * It also restarts a LimeSDR's streams whenever they may be out of order. Its driver
 * waits up to 100 ms for each channel's queue in turn, so a longer pause can leave the
 * antennas 510 samples apart for good. And a transmitter that is set up while the
 * receiver runs has packets of the wrong size, and sends nothing.
 */
class transmit_drain : public gr::block
{
public:
    //! `restart` is for a LimeSDR, and `duplex` says that it receives too.
    explicit transmit_drain(double rate,
                            std::function<void()> restart = {},
                            bool duplex = false)
        : gr::block("transmit_drain", radio_antennas(2), radio_antennas(2)),
          d_rate(rate),
          d_restart(std::move(restart)),
          d_duplex(duplex)
    {
    }

    bool start() override
    {
        d_sent_by = d_duplex ? 0 : seconds_now();
        d_longest_queue = 0;
        d_deadline.reset();
        d_breaks = 0;
        return true;
    }

    //! How often a restart has broken into the stream.
    uint64_t breaks() const { return d_breaks; }

    void forecast(int, gr_vector_int& required) override
    {
        for (unsigned port = 0; port < 2 && !d_deadline; port++) {
            // For the USB transfers and the radio's own FIFO, and for a slow start.
            constexpr double margin = 0.3;
            if (items_left(*this, port) == 0)
                d_deadline = seconds_now() + d_longest_queue + margin;
        }
        required[0] = required[1] = d_deadline ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_restart && !d_deadline && seconds_now() > d_sent_by + longest_pause)
            restart_sink();
        const double now = seconds_now();
        if (d_deadline) {
            for (void* antenna : out)
                std::fill_n(static_cast<gr_complex*>(antenna), room, 0);
            return now < *d_deadline ? room : WORK_DONE;
        }
        const int count = std::min({ room, available[0], available[1] });
        for (size_t port = 0; port < 2; port++)
            std::copy_n(static_cast<const gr_complex*>(in[port]),
                        count,
                        static_cast<gr_complex*>(out[port]));
        // The queue's depth is unknown, but it is as deep as the stream has ever been
        // ahead of the clock. That stays true if the radio falls behind.
        d_sent_by = std::max(d_sent_by, now) + count / d_rate;
        d_longest_queue = std::max(d_longest_queue, d_sent_by - now);
        consume_each(count);
        return count;
    }

private:
    //! Half of the driver's, since the sink's thread may be late in its turn.
    static constexpr double longest_pause = 0.05;

    // The sink must be idle, so it first takes all that it has been given.
    void restart_sink()
    {
        for (unsigned port = 0; port < 2; port++) {
            const gr::buffer_sptr buffer = detail()->output(port);
            for (;; sleep_for(1e-3)) {
                boost::this_thread::interruption_point(); // How GNU Radio stops a thread.
                const std::lock_guard lock(*buffer->mutex());
                if (buffer->reader(0)->items_available() == 0)
                    break;
            }
        }
        d_restart();
        d_breaks += nitems_written(0) > 0 ? 1 : 0;
    }

    const double d_rate;
    const std::function<void()> d_restart;
    const bool d_duplex;
    std::atomic<uint64_t> d_breaks{ 0 };
    double d_sent_by = 0, d_longest_queue = 0;
    std::optional<double> d_deadline;
};

} // namespace gr::stbc
