// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/finishing_sink.h"
#include "blocks/messages.h"
#include "core/simulate/bit_errors.h"
#include <gnuradio/stbc/ber_sink.h>
#include <mutex>

namespace gr::stbc {
namespace {

class ber_sink_impl : public ber_sink, public finishing_sink
{
public:
    explicit ber_sink_impl(int bits_per_symbol)
        : gr::block("ber_sink",
                    gr::io_signature::make(2, 2, sizeof(uint8_t)),
                    gr::io_signature::make(0, 0, 0)),
          d_width(static_cast<unsigned>(bits_per_symbol))
    {
        require_range("bits_per_symbol", bits_per_symbol, 1, 8);
        message_port_register_out(d_port);
    }

    uint64_t bits() const override { return snapshot().bits; }
    uint64_t errors() const override { return snapshot().errors; }

    double ber() const override
    {
        const counts now = snapshot();
        return error_rate(now.errors, now.bits);
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counts = {};
    }

private:
    struct counts {
        uint64_t bits = 0, errors = 0;
    };

    counts snapshot() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    void take(uint64_t, size_t count, const gr_vector_const_void_star& in) override
    {
        const uint64_t errors = count_bit_errors(static_cast<const uint8_t*>(in[0]),
                                                 static_cast<const uint8_t*>(in[1]),
                                                 count,
                                                 d_width);
        {
            const std::lock_guard lock(d_mutex);
            d_counts.bits += count * d_width;
            d_counts.errors += errors;
        }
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
                  { "errors", pmt::from_uint64(now.errors) } }));
    }

    const pmt::pmt_t d_port = pmt::mp("stats");
    unsigned d_width;
    report_timer d_timer;
    mutable std::mutex d_mutex;
    counts d_counts;
};

} // namespace

ber_sink::sptr ber_sink::make(int bits_per_symbol)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(bits_per_symbol);
}

} // namespace gr::stbc
