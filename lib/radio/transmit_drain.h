// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "blocks/stream_end.h"
#include "radio/seconds.h"
#include <algorithm>

namespace gr::stbc {

/*!
 * Passes two antennas on, and when they end adds zeros until the radio must have sent
 * them. SoapySDR's drivers discard their queue on closing, and some send no partial
 * buffer.
 */
class transmit_drain : public gr::block
{
public:
    explicit transmit_drain(double rate)
        : gr::block("transmit_drain", radio_antennas(2), radio_antennas(2)), d_rate(rate)
    {
    }

    bool start() override
    {
        d_sent_by = d_longest_queue = 0;
        d_deadline.reset();
        return true;
    }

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
    double d_rate, d_sent_by = 0, d_longest_queue = 0;
    std::optional<double> d_deadline;
};

} // namespace gr::stbc
