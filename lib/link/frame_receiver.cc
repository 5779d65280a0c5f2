// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_receiver.h"
#include "link/frame_format.h"

namespace gr::stbc::link {

frame_receiver::frame_receiver(int antennas,
                               const waveform& form,
                               const std::vector<code>& own_codes,
                               int passes,
                               int threads,
                               frame_listener& listener)
    : d_demodulator(frame_format(form).make_demodulator(antennas, own_codes, *this)),
      d_listener(listener),
      d_sequence(d_demodulator->scale(), d_stats),
      d_log(form.bins()),
      d_pool(threads, [&listener] { listener.wants_frames(); })
{
    d_decoders.resize(d_pool.threads(), frame_decoder(passes, [&listener] {
                          return listener.wants_frames();
                      }));
}

void frame_receiver::push(const gr_complex* const* in, size_t count)
{
    d_demodulator->push(in, count);
    note_samples(count);
}

void frame_receiver::mark_overflow()
{
    then([this] {
        d_stats.overflows++;
        d_log.mark_gap(static_cast<int64_t>(d_stats.samples));
    });
    d_demodulator->mark_gap();
}

void frame_receiver::flush()
{
    d_demodulator->flush();
    note_samples(0);
    catch_up();
    d_log.finish();
}

void frame_receiver::note_samples(size_t count)
{
    then([this, count, air = d_demodulator->reading()] {
        d_stats.samples += count;
        d_stats.spur_frequency = air.spur.frequency;
        d_stats.spur_db = air.spur.power_db;
        d_stats.echo_db = air.echo_db;
    });
}

void frame_receiver::on_bad_header(const std::string& cause)
{
    then([this, cause] { count_bad_header(cause); });
}

void frame_receiver::on_frame(demodulated_frame frame)
{
    // One usual frame in twenty, which costs under 1% of the time.
    constexpr int64_t evm_period = 1 << 16;
    if (frame.header.is_stream())
        return on_bad_header(
            "a frame is from a modulator block, and so needs a demodulator block");
    const bool sets_evm =
        d_next_evm && frame.start >= *d_next_evm && frame_decoder::may_give_evm(frame);
    if (sets_evm)
        d_next_evm = frame.start + evm_period;
    const auto job =
        std::make_shared<frame_job>(frame_job{ std::move(frame), d_logging, sets_evm });
    const frame_effort effort{ d_logging || sets_evm, d_full_effort };
    d_pool.add(
        [this, job, effort](size_t thread) {
            job->frame.finish();
            job->result = d_decoders[thread].decode(job->frame, effort);
        },
        [this, job] { count(*job); });
}

void frame_receiver::count_bad_header(const std::string& cause)
{
    d_stats.bad_headers++;
    d_listener.on_bad_header(cause);
}

void frame_receiver::count(const frame_job& job)
{
    using outcome = sequence_tracker::outcome;
    if (!job.result)
        return;
    const demodulated_frame& frame = job.frame;
    const decoded_frame& result = *job.result;
    if (job.sets_evm && result.evm_squared > 0)
        d_stats.evm_db = 10 * std::log10(result.evm_squared);
    const bool unknown = !frame.code && !result.intact;
    const outcome fate = result.intact          ? outcome::ok
                         : frame.cut || unknown ? outcome::lost
                                                : outcome::bad;
    if (!d_sequence.count(frame, fate, result.errors))
        return;
    if (job.logged)
        d_log.add(frame, result, d_sequence.last_verdict());
    if (unknown)
        return count_bad_header(
            "a frame uses a code, constellation or r that this receiver was not given");
    d_stats.snr_db = frame.report.snr_db;
    d_stats.carrier_offset = frame.report.carrier_offset;
    d_stats.condition_db = frame.report.condition_db;
    d_listener.on_frame(frame, result);
}

} // namespace gr::stbc::link
