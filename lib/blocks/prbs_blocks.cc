// SPDX-License-Identifier: GPL-3.0-or-later
// The source of the test sequence and its checker.
#include "blocks/finishing_sink.h"
#include "blocks/messages.h"
#include "core/simulate/count_window.h"
#include <gnuradio/stbc/prbs_checker.h>
#include <gnuradio/stbc/prbs_source.h>
#include <mutex>

namespace gr::stbc {
namespace {

class prbs_source_impl : public prbs_source
{
public:
    prbs_source_impl(int bits_per_symbol, int order)
        : gr::sync_block("prbs_source",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(uint8_t))),
          d_width(static_cast<unsigned>(bits_per_symbol)),
          d_sequence(order)
    {
        require_range("bits_per_symbol", bits_per_symbol, 1, 8);
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        std::generate_n(static_cast<uint8_t*>(out[0]), count, [this] {
            return d_sequence.next(d_width);
        });
        return count;
    }

private:
    unsigned d_width;
    prbs d_sequence;
};

class prbs_checker_impl : public prbs_checker, public finishing_sink
{
public:
    prbs_checker_impl(int bits_per_symbol, int order, int64_t window)
        : gr::block("prbs_checker",
                    gr::io_signature::make(1, 1, sizeof(uint8_t)),
                    gr::io_signature::make(0, 0, 0)),
          d_tracker(order, bits_per_symbol),
          d_window(window),
          d_step(d_window.step() / static_cast<unsigned>(bits_per_symbol))
    {
        message_port_register_out(d_port);
    }

    bool locked() const override { return snapshot().locked; }
    uint64_t slips() const override { return snapshot().slips; }
    uint64_t bits() const override { return snapshot().total.bits; }
    uint64_t errors() const override { return snapshot().total.errors; }
    uint64_t window_bits() const override { return snapshot().window.bits; }
    uint64_t window_errors() const override { return snapshot().window.errors; }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.reset();
        d_window.reset();
    }

private:
    struct reading {
        bool locked;
        uint64_t slips, uncounted;
        prbs_tracker::counts total, window;
    };

    reading snapshot() const
    {
        const std::lock_guard lock(d_mutex);
        return { d_tracker.locked(),
                 d_tracker.slips(),
                 d_tracker.uncounted(),
                 d_tracker.total(),
                 d_window.within(d_tracker.total()) };
    }

    void take(uint64_t first, size_t count, const gr_vector_const_void_star& in) override
    {
        for (size_t done = 0, n = 0; done < count; done += n) {
            n = std::min(count - done, d_step - (first + done) % d_step);
            const std::lock_guard lock(d_mutex);
            d_tracker.push(static_cast<const uint8_t*>(in[0]) + done, n);
            if ((first + done + n) % d_step == 0)
                d_window.update(d_tracker.total());
        }
        if (d_timer.due())
            report();
    }

    void finish() override
    {
        {
            const std::lock_guard lock(d_mutex);
            d_tracker.flush();
        }
        const reading r = snapshot();
        if (!r.locked && r.uncounted > 0)
            d_logger->warn("the stream ended out of lock, with {:d} of its {:d} bits not "
                           "counted. Lock needs 4,096 bits at a BER under about 0.1, and "
                           "the source's order and bits_per_symbol.",
                           r.uncounted,
                           r.uncounted + r.total.bits);
        report();
    }

    void restart() override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.excuse_jump();
    }

    void report()
    {
        const reading r = snapshot();
        message_port_pub(
            d_port,
            make_dictionary(
                { { "locked", pmt::from_bool(r.locked) },
                  { "slips", pmt::from_uint64(r.slips) },
                  { "ber", pmt::from_double(error_rate(r.total.errors, r.total.bits)) },
                  { "bits", pmt::from_uint64(r.total.bits) },
                  { "errors", pmt::from_uint64(r.total.errors) },
                  { "window_ber",
                    pmt::from_double(error_rate(r.window.errors, r.window.bits)) },
                  { "window_bits", pmt::from_uint64(r.window.bits) },
                  { "window_errors", pmt::from_uint64(r.window.errors) },
                  { "uncounted_bits", pmt::from_uint64(r.uncounted) } }));
    }

    const pmt::pmt_t d_port = pmt::mp("stats");
    report_timer d_timer;
    mutable std::mutex d_mutex;
    prbs_tracker d_tracker;
    count_window d_window;
    size_t d_step; //!< labels
};

} // namespace

prbs_source::sptr prbs_source::make(int bits_per_symbol, int order)
{
    return gnuradio::make_block_sptr<prbs_source_impl>(bits_per_symbol, order);
}

prbs_checker::sptr prbs_checker::make(int bits_per_symbol, int order, int64_t window)
{
    return gnuradio::make_block_sptr<prbs_checker_impl>(bits_per_symbol, order, window);
}

} // namespace gr::stbc
