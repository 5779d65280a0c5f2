// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_helpers.h"
#include "blocks/ports.h"
#include "blocks/stream_end.h"
#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

namespace gr::stbc {
namespace {

double seconds_now()
{
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

class burst_monitor_impl : public burst_monitor
{
public:
    explicit burst_monitor_impl(double timeout)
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
        return true;
    }

    bool stop() override
    {
        if (!await_ack(d_timeout))
            d_logger->warn("the radio did not confirm, within {:.1f} s, that it had sent "
                           "its last samples",
                           d_timeout);
        return true;
    }

    bool await_ack(double seconds) override
    {
        for (const double deadline = seconds_now() + seconds;;
             std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
            while (const pmt::pmt_t message = delete_head_nowait(d_port))
                note(message);
            if (d_acknowledged || seconds_now() >= deadline)
                return d_acknowledged;
        }
    }

    uint64_t dropouts() const override { return d_dropouts; }

private:
    //! gr-uhd sends a pair, whose second is a dictionary with a list of events.
    void note(const pmt::pmt_t& message)
    {
        const pmt::pmt_t events =
            pmt::dict_ref(pmt::cdr(message), pmt::mp("event_code"), pmt::PMT_NIL);
        if (pmt::list_has(events, pmt::mp("burst_ack")))
            d_acknowledged = true;
        else
            d_dropouts++;
    }

    const pmt::pmt_t d_port = pmt::mp("events");
    double d_timeout;
    std::atomic<bool> d_acknowledged{ false };
    std::atomic<uint64_t> d_dropouts{ 0 };
};

class transmit_drain_impl : public transmit_drain
{
public:
    explicit transmit_drain_impl(double rate)
        : gr::block("transmit_drain", radio_antennas(2), radio_antennas(2)), d_rate(rate)
    {
        require(rate > 0, "the rate must be positive, not ", rate);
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

class sample_tap_impl : public sample_tap
{
public:
    sample_tap_impl(int antennas, size_t length)
        : gr::sync_block(
              "sample_tap", radio_antennas(antennas), gr::io_signature::make(0, 0, 0)),
          d_rings(static_cast<size_t>(antennas), std::vector<gr_complex>(length))
    {
        require(length > 0, "the length must be positive");
    }

    std::vector<std::vector<gr_complex>> latest() const override
    {
        std::unique_lock lock(d_mutex);
        auto antennas = d_rings;
        const uint64_t seen = d_seen;
        lock.unlock();
        for (auto& ring : antennas)
            if (seen < ring.size())
                ring.resize(seen);
            else
                std::rotate(ring.begin(),
                            ring.begin() +
                                static_cast<std::ptrdiff_t>(seen % ring.size()),
                            ring.end());
        return antennas;
    }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        const size_t length = d_rings[0].size(), at = d_seen % length;
        const size_t count = std::min(static_cast<size_t>(available), length - at);
        for (size_t rx = 0; rx < d_rings.size(); rx++)
            std::copy_n(static_cast<const gr_complex*>(in[rx]), count, &d_rings[rx][at]);
        d_seen += count;
        return static_cast<int>(count);
    }

private:
    mutable std::mutex d_mutex;
    std::vector<std::vector<gr_complex>> d_rings;
    uint64_t d_seen = 0;
};

} // namespace

std::shared_ptr<burst_monitor> burst_monitor::make(double timeout)
{
    return gnuradio::make_block_sptr<burst_monitor_impl>(timeout);
}

std::shared_ptr<transmit_drain> transmit_drain::make(double rate)
{
    return gnuradio::make_block_sptr<transmit_drain_impl>(rate);
}

std::shared_ptr<sample_tap> sample_tap::make(int antennas, size_t length)
{
    return gnuradio::make_block_sptr<sample_tap_impl>(antennas, length);
}

} // namespace gr::stbc
