// SPDX-License-Identifier: GPL-3.0-or-later
// The source of the test sequence and its checker.
#include "blocks/counting_sink.h"
#include "blocks/messages.h"
#include "core/simulate/count_window.h"
#include <gnuradio/stbc/prbs_checker.h>
#include <gnuradio/stbc/prbs_source.h>
#include <mutex>

namespace gr::stbc {
namespace {

class prbs_source_impl : public prbs_source, public width_leader
{
public:
    prbs_source_impl(int bits_per_symbol, int order)
        : gr::sync_block("prbs_source",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(uint8_t))),
          width_leader(bits_per_symbol),
          d_sequence(order)
    {
    }

    void set_bits_per_symbol(int bits) override { ask_for_width(bits); }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        const uint64_t first = nitems_written(0);
        if (first % switch_period == 0)
            if (const auto change = change_width())
                add_item_tag(0, first, keys().bits, *change);
        if (width_is_due())
            count = std::min<int>(count, switch_period - first % switch_period);
        std::generate_n(static_cast<uint8_t*>(out[0]), count, [this] {
            return d_sequence.next(width());
        });
        return count;
    }

private:
    prbs d_sequence;
};

class prbs_checker_impl : public prbs_checker, public counting_sink
{
public:
    prbs_checker_impl(int bits_per_symbol, int order, int64_t window)
        : gr::block("prbs_checker",
                    gr::io_signature::make(1, 1, sizeof(uint8_t)),
                    gr::io_signature::make(0, 0, 0)),
          counting_sink(bits_per_symbol),
          d_tracker(order, bits_per_symbol),
          d_window(window)
    {
        message_port_register_out(d_port);
    }

    bool locked() const override { return snapshot().locked; }
    uint64_t slips() const override { return snapshot().slips; }
    uint64_t bits() const override { return snapshot().total.bits; }
    uint64_t errors() const override { return snapshot().total.errors; }
    uint64_t lost_bits() const override { return snapshot().lost; }
    uint64_t window_bits() const override { return snapshot().window.bits; }
    uint64_t window_errors() const override { return snapshot().window.errors; }

    void set_bits_per_symbol(int bits) override { labels().ask(bits); }
    void set_restart_at_marks(bool every) override { restarts().set_every_mark(every); }
    void set_settling_bits(int64_t bits) override { set_settling(bits); }

    void reset() override
    {
        restarts().note_reset();
        clear();
    }

private:
    void clear() override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.reset();
        d_window.reset();
    }

    struct reading {
        bool locked;
        uint64_t slips, uncounted, lost;
        prbs_tracker::counts total, window;
    };

    reading snapshot() const
    {
        const std::lock_guard lock(d_mutex);
        return {
            d_tracker.locked(), d_tracker.slips(), d_tracker.uncounted(),
            d_tracker.lost(),   d_tracker.total(), d_window.within(d_tracker.total())
        };
    }

    void count(uint64_t first,
               size_t begin,
               size_t end,
               const gr_vector_const_void_star& in) override
    {
        const size_t step = d_window.step() / labels().width();
        for (size_t done = begin, n = 0; done < end; done += n) {
            n = std::min<uint64_t>(end - done, step - (first + done) % step);
            const std::lock_guard lock(d_mutex);
            d_tracker.push(static_cast<const uint8_t*>(in[0]) + done, n);
            if ((first + done + n) % step == 0)
                d_window.update(d_tracker.total());
        }
    }

    void lose(size_t items) override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.skip(items);
    }

    void width_changed() override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.set_bits_per_symbol(labels().width());
    }

    void counted() override
    {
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
                  { "uncounted_bits", pmt::from_uint64(r.uncounted) },
                  { "lost_bits", pmt::from_uint64(r.lost) },
                  { "burst_bits", pmt::from_uint64(burst_bits()) } }));
    }

    const pmt::pmt_t d_port = pmt::mp("stats");
    report_timer d_timer;
    mutable std::mutex d_mutex;
    prbs_tracker d_tracker;
    count_window d_window;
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
