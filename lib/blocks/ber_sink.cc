// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/counting_sink.h"
#include "blocks/messages.h"
#include "core/simulate/bit_errors.h"
#include <gnuradio/stbc/ber_sink.h>
#include <bitset>
#include <mutex>
#include <numeric>

namespace gr::stbc {
namespace {

class ber_sink_impl : public ber_sink, public counting_sink
{
public:
    explicit ber_sink_impl(int bits_per_symbol)
        : gr::block("ber_sink",
                    gr::io_signature::make(2, 2, sizeof(uint8_t)),
                    gr::io_signature::make(0, 0, 0)),
          counting_sink(bits_per_symbol)
    {
        message_port_register_out(d_port);
    }

    uint64_t bits() const override { return snapshot().bits; }
    uint64_t errors() const override { return snapshot().errors; }

    uint64_t lost_bits() const override { return snapshot().lost; }

    double ber() const override
    {
        const counts now = snapshot();
        return error_rate(now.errors, now.bits);
    }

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
        d_counts = {};
    }

    struct counts {
        uint64_t bits = 0, errors = 0, lost = 0;
    };

    counts snapshot() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    void count(uint64_t,
               size_t begin,
               size_t end,
               const gr_vector_const_void_star& in) override
    {
        const unsigned width = labels().width();
        check_width(static_cast<const uint8_t*>(in[0]) + begin, end - begin, width);
        const uint64_t errors =
            count_bit_errors(static_cast<const uint8_t*>(in[0]) + begin,
                             static_cast<const uint8_t*>(in[1]) + begin,
                             end - begin,
                             width);
        const std::lock_guard lock(d_mutex);
        d_counts.bits += (end - begin) * width;
        d_counts.errors += errors;
    }

    void lose(size_t items) override
    {
        const std::lock_guard lock(d_mutex);
        d_counts.lost += uint64_t{ items } * labels().width();
    }

    //! Bits that are never sent are never wrong, and would make the BER look too low.
    void check_width(const uint8_t* sent, size_t count, unsigned width)
    {
        // Random labels use every bit long before this.
        constexpr uint64_t enough = 1 << 16;
        if (d_labels_checked >= enough)
            return;
        d_bits_used = std::accumulate(sent, sent + count, d_bits_used, std::bit_or<>());
        d_labels_checked += count;
        const auto used = static_cast<unsigned>(std::bitset<8>(d_bits_used).count());
        if (d_labels_checked >= enough && used > 0 && used < width &&
            d_bits_used == (1U << used) - 1)
            d_logger->warn(
                "it counts {:d} bits in each label, but the sent labels use only "
                "{:d}. Check Bits per Symbol, here and in the source.",
                width,
                used);
    }

    void counted() override
    {
        if (d_timer.due())
            report();
    }

    void finish() override { report(); }

    void report()
    {
        const counts now = snapshot();
        message_port_pub(
            d_port,
            make_dictionary(
                { { "ber", pmt::from_double(error_rate(now.errors, now.bits)) },
                  { "bits", pmt::from_uint64(now.bits) },
                  { "errors", pmt::from_uint64(now.errors) },
                  { "lost_bits", pmt::from_uint64(now.lost) },
                  { "burst_bits", pmt::from_uint64(burst_bits()) } }));
    }

    const pmt::pmt_t d_port = pmt::mp("stats");
    report_timer d_timer;
    uint64_t d_labels_checked = 0;
    unsigned d_bits_used = 0;
    mutable std::mutex d_mutex;
    counts d_counts;
};

} // namespace

ber_sink::sptr ber_sink::make(int bits_per_symbol)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(bits_per_symbol);
}

} // namespace gr::stbc
