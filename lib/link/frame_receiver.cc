// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_receiver.h"
#include "link/frame_format.h"

namespace gr::stbc::link {

frame_receiver::frame_receiver(int antennas,
                               const waveform& form,
                               const std::vector<code>& own_codes,
                               int passes,
                               frame_listener& listener)
    : d_listener(listener),
      d_demodulator(frame_format(form).make_demodulator(antennas, own_codes, *this)),
      d_decoder(passes),
      d_sequence(d_demodulator->scale(), d_stats),
      d_log(form.bins())
{
}

void frame_receiver::push(const gr_complex* const* in, size_t count)
{
    d_demodulator->push(in, count);
    d_stats.samples += count;
}

void frame_receiver::mark_overflow()
{
    d_stats.overflows++;
    d_log.mark_gap(static_cast<int64_t>(d_stats.samples));
    d_demodulator->mark_gap();
}

void frame_receiver::flush()
{
    d_demodulator->flush();
    d_log.finish();
}

link_stats frame_receiver::stats() const
{
    link_stats all = d_stats;
    const air_reading air = d_demodulator->reading();
    all.spur_frequency = air.spur.frequency;
    all.spur_db = air.spur.power_db;
    all.echo_db = air.echo_db;
    return all;
}

void frame_receiver::on_bad_header(const std::string& cause)
{
    d_stats.bad_headers++;
    d_listener.on_bad_header(cause);
}

void frame_receiver::on_frame(demodulated_frame frame)
{
    using outcome = sequence_tracker::outcome;
    if (frame.header.is_stream())
        return on_bad_header(
            "a frame is from a modulator block, and so needs a demodulator block");
    const decoded_frame result =
        d_decoder.decode(frame, d_logging || (d_next_evm && frame.start >= *d_next_evm));
    if (d_next_evm && result.evm_squared > 0) {
        // One usual frame in twenty, which costs under 1% of the time.
        constexpr int64_t evm_period = 1 << 16;
        d_next_evm = frame.start + evm_period;
        d_stats.evm_db = 10 * std::log10(result.evm_squared);
    }
    const bool unknown = !frame.code && !result.intact;
    const outcome fate = result.intact          ? outcome::ok
                         : frame.cut || unknown ? outcome::lost
                                                : outcome::bad;
    if (!d_sequence.count(frame, fate, result.errors))
        return;
    if (d_logging)
        d_log.add(frame, result, d_sequence.last_verdict());
    if (unknown)
        return on_bad_header(
            "a frame uses a code, constellation or r that this receiver was not given");
    d_stats.snr_db = frame.report.snr_db;
    d_stats.carrier_offset = frame.report.carrier_offset;
    d_stats.condition_db = frame.report.condition_db;
    d_listener.on_frame(frame, result);
}

} // namespace gr::stbc::link
