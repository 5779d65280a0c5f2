// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link_messages.h"
#include "blocks/messages.h"
#include "link/statistics.h"

namespace gr::stbc {
namespace {

pmt::pmt_t number(double value) { return pmt::from_double(value); }
pmt::pmt_t number(uint64_t value) { return pmt::from_uint64(value); }

//! Where a long has 32 bits, a few minutes of samples outgrow it.
pmt::pmt_t number(int64_t value)
{
    return value == static_cast<long>(value) ? pmt::from_long(static_cast<long>(value))
                                             : pmt::from_uint64(value);
}

} // namespace

pmt::pmt_t describe_frame(const link::demodulated_frame& frame, bool intact)
{
    const link::channel_report& report = frame.report;
    return make_dictionary(
        { { "sequence", pmt::from_long(frame.header.sequence) },
          { "kind", pmt::mp(link::kind_name(frame.header.kind)) },
          { "crc_ok", pmt::from_bool(intact) },
          { "code", pmt::mp(frame.code ? frame.code->name() : "none") },
          { "constellation",
            pmt::mp(frame.code ? frame.code->constellation().name() : "none") },
          { "fec", pmt::mp(link::fec_name(frame.header.fec())) },
          { "start", number(frame.start) },
          { "snr_db", pmt::from_double(report.snr_db) },
          { "antenna_snr_db",
            pmt::init_f32vector(report.antenna_snr_db.size(), report.antenna_snr_db) },
          { "carrier_offset", pmt::from_double(report.carrier_offset) },
          { "clock_ppm", pmt::from_double(1e6 * report.clock_offset) },
          { "condition_db", pmt::from_double(report.condition_db) } });
}

pmt::pmt_t with_channel(const pmt::pmt_t& description, const link::channel_report& report)
{
    const std::vector<gr_complex> gains = link::unit_power_gains({ &report });
    const pmt::pmt_t shape = pmt::make_tuple(pmt::from_long(report.gains.rows()),
                                             pmt::from_long(report.antennas()),
                                             pmt::from_long(2));
    return pmt::dict_add(pmt::dict_add(description, pmt::mp("channel_shape"), shape),
                         pmt::mp("channel"),
                         pmt::init_c32vector(gains.size(), gains));
}

pmt::pmt_t symbols_to_draw(const link::demodulated_frame& frame)
{
    // Enough to fill a plot, which is drawn ten times a second.
    constexpr size_t enough = 1024;
    const size_t each = frame.code->symbols_per_codeword();
    const size_t count = std::min(frame.codewords(), enough / each);
    std::vector<gr_complex> symbols(count * each);
    frame.code->estimate_symbols(frame.y.data(),
                                 frame.h.data(),
                                 static_cast<int>(frame.report.antennas()),
                                 count,
                                 symbols.data());
    return pmt::cons(pmt::PMT_NIL, pmt::init_c32vector(symbols.size(), symbols));
}

pmt::pmt_t channel_to_draw(const link::channel_report& report)
{
    const std::vector<gr_complex> gains = link::unit_power_gains({ &report });
    const size_t paths = 2 * report.antennas();
    std::vector<float> trace;
    for (size_t path = 0; path < paths; path++)
        for (size_t i = path; i < gains.size(); i += paths)
            trace.push_back(10 * std::log10(std::norm(gains[i]) + 1e-10F));
    return pmt::cons(make_dictionary({ { "n_rx", pmt::from_long(report.antennas()) } }),
                     pmt::init_f32vector(trace.size(), trace));
}

pmt::pmt_t advice_message(const link_advice& advice)
{
    return make_dictionary({ { "code", pmt::mp(advice.code) },
                             { "constellation", pmt::mp(advice.constellation) },
                             { "fec", pmt::mp(advice.fec) },
                             { "bits_per_sample", number(advice.bits_per_sample) },
                             { "frame_loss", number(advice.frame_loss) } });
}

pmt::pmt_t stats_message(const link_stats& stats, const std::string& scheme)
{
    pmt::pmt_t message = make_dictionary(
        { { "ber", number(error_rate(stats.errors, stats.bits)) },
          { "raw_ber", number(error_rate(stats.raw_errors, stats.raw_bits)) },
          { "scheme", pmt::mp(scheme) } });
    link::for_each_statistic(stats, [&](const char* key, auto value) {
        message = pmt::acons(pmt::mp(key), number(value), message);
    });
    return message;
}

} // namespace gr::stbc
