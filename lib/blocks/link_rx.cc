// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/finishing_sink.h"
#include "blocks/link_messages.h"
#include "blocks/load_meter.h"
#include "blocks/marks.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/stop_watcher.h"
#include "blocks/stream_clock.h"
#include "link/adaptation/link_adaptation.h"
#include "link/frame_receiver.h"
#include "link/statistics.h"
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/link_rx.h>
#include <boost/thread/thread.hpp>
#include <atomic>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

namespace gr::stbc {
namespace {

//! Samples from one piece of advice to the next: an eighth of a second at 1 MS/s. On a
//! faster radio it is still an eighth of a second.
constexpr int64_t advice_period = 1 << 17;

class link_rx_impl : public link_rx, public finishing_sink, private link::frame_listener
{
public:
    link_rx_impl(int n_rx,
                 const waveform& form,
                 const std::vector<code>& codes,
                 int passes,
                 int threads)
        : gr::block("link_rx", radio_antennas(n_rx), gr::io_signature::make(0, 0, 0)),
          d_antennas(static_cast<size_t>(n_rx)),
          d_cores(std::min<double>(threads,
                                   std::max(std::thread::hardware_concurrency(), 1U))),
          d_receiver(n_rx, form, codes, passes, threads, *this),
          d_adaptation(form, passes),
          d_subcarrier_noise(Eigen::ArrayXf::Ones(form.tones()))
    {
        backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
        for (const auto& port : ports())
            message_port_register_out(port);
    }

    link_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_stats;
    }

    void reset() override
    {
        d_restarts.note_reset();
        const std::lock_guard lock(d_mutex);
        d_origin.move_to(d_totals);
        d_stats = d_origin.since(d_totals);
    }

    void set_restart_at_marks(bool every) override { d_restarts.set_every_mark(every); }

    void set_full_effort(bool full) override { d_full_effort = full; }

    void keep_pdus() override { d_keeping = true; }

    std::vector<std::vector<uint8_t>> take_pdus() override
    {
        const std::lock_guard lock(d_mutex);
        d_kept_bytes = 0;
        return std::exchange(d_kept, {});
    }

    void keep_frames() override { d_keeping_frames = true; }

    std::vector<frame_record> take_frames() override
    {
        const std::lock_guard lock(d_mutex);
        d_kept_frames = 0;
        return std::exchange(d_records, {});
    }

    std::optional<link_advice> advice(bool whole_run) const override
    {
        using link::channel_log;
        std::unique_lock lock(d_mutex);
        const link::heard_channels latest = d_log.recent(channel_log::one_fade);
        // Failures are remembered for longer, or a link would soon go back to their
        // scheme.
        const link::link_adaptation::evidence heard{
            whole_run ? d_log.spread() : latest,
            latest,
            whole_run ? d_log.spread() : d_log.recent(channel_log::usual_capacity),
            d_subcarrier_noise,
            d_radio_rate > 0 ? d_cores / d_radio_rate : INFINITY
        };
        lock.unlock();
        const std::lock_guard advising(d_adaptation_mutex);
        return d_adaptation.advise(heard);
    }

    void keep_channels(int frames) override
    {
        require_range("the frames whose channels are kept", frames, 2, 1 << 16);
        const std::lock_guard lock(d_mutex);
        d_log.set_capacity(static_cast<size_t>(frames));
    }

    std::vector<gr_complex> channels() const override
    {
        std::unique_lock lock(d_mutex);
        const link::heard_channels all = d_log.spread();
        lock.unlock();
        std::vector<const link::channel_estimate*> estimates(all.size());
        std::transform(all.begin(), all.end(), estimates.begin(), [](const auto& heard) {
            return heard.get();
        });
        return link::unit_power_gains(estimates);
    }

    size_t tones() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_subcarrier_noise.size();
    }

    bool start() override
    {
        d_stopping.start();
        d_connected.clear();
        for (const auto& port : ports())
            if (!pmt::is_null(message_subscribers(port)))
                d_connected.push_back(port);
        return finishing_sink::start();
    }

    bool stop() override
    {
        d_stopping.stop();
        d_receiver.catch_up();
        return true;
    }

private:
    std::vector<pmt::pmt_t> ports() const
    {
        return {
            d_pdus, d_frames, d_stats_port, d_constellation, d_channel, d_advice_port
        };
    }

    void take(uint64_t first, size_t count, const gr_vector_const_void_star& in) override
    {
        d_receiver.set_full_effort(d_full_effort);
        if (d_keeping_frames)
            d_receiver.keep_records();
        if (heard(d_stats_port))
            d_receiver.watch_evm();
        while (d_kept_bytes > size_t{ 1 } << 20 || d_kept_frames >= 1 << 14) {
            boost::this_thread::interruption_point(); // How GNU Radio stops a thread.
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        // A radio's whole buffer can take seconds, and the counts must not stand still.
        constexpr size_t slice = 8192;
        for (size_t done = 0; done < count; done += slice)
            take_slice(first + done, std::min(slice, count - done), in, done);
    }

    //! They begin `skipped` samples into `in`.
    void take_slice(uint64_t first,
                    size_t count,
                    const gr_vector_const_void_star& in,
                    size_t skipped)
    {
        const auto began = std::chrono::steady_clock::now();
        bool overflowed = false;
        size_t done = 0;
        const auto push_to = [&](size_t end) {
            std::array<const gr_complex*, link::max_antennas> from{};
            for (size_t rx = 0; rx < in.size(); rx++)
                from[rx] = static_cast<const gr_complex*>(in[rx]) + skipped + done;
            d_receiver.push(from.data(), end - done);
            done = end;
        };
        // A USRP source tags every port alike.
        get_tags_in_range(d_tags, 0, first, first + count);
        std::sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (const tag_t& tag : d_tags) {
            if (d_clock.marks_gap(tag, d_tags)) {
                push_to(tag.offset - first);
                d_receiver.mark_overflow();
                overflowed = true;
            } else if (d_restarts.restarts(tag)) {
                push_to(tag.offset - first);
                d_receiver.then([this] {
                    const std::lock_guard lock(d_mutex);
                    d_origin.move_to_next_frame(d_receiver.stats());
                });
            }
        }
        if (const double rate = d_clock.rate(); rate > 0)
            d_radio_rate = rate;
        push_to(count);
        const std::chrono::duration<double> spent =
            std::chrono::steady_clock::now() - began;
        if (d_radio_rate > 0)
            d_meter.add(spent.count(), static_cast<double>(count) / d_radio_rate);
        d_load = d_meter.load();
        // A gap's tag waits behind all that is buffered, which can take very long.
        if (overflowed || d_meter.is_far_behind())
            report_overload();
        d_receiver.then([this] { share_stats(d_stats_timer.due()); });
    }

    void report_overload()
    {
        // The scheduler takes some time too.
        constexpr double full_load = 0.9;
        if (d_load > full_load && !std::exchange(d_named_load, true))
            d_logger->warn("this computer cannot keep up, so samples will be lost: it "
                           "decodes {:.3g} MS/s of the radio's {:.3g}. Lower the sample "
                           "rate, send fewer points, or decode on more cores.",
                           d_radio_rate * full_load / d_load / 1e6,
                           d_radio_rate / 1e6);
    }

    void finish() override
    {
        d_receiver.flush();
        share_stats(true);
    }

    bool heard(const pmt::pmt_t& port) const
    {
        return std::find(d_connected.begin(), d_connected.end(), port) !=
               d_connected.end();
    }

    bool wants_frames() override { return d_stopping.goes_on(); }

    void on_bad_header(const std::string& cause) override
    {
        if (d_causes.insert(cause).second)
            d_logger->warn("{:s}. Repeats are counted in bad_headers, and not logged.",
                           cause);
    }

    void on_frame(const link::demodulated_frame& frame,
                  const link::decoded_frame& result) override
    {
        const link::channel_report& report = frame.report;
        const bool deliver = result.intact && frame.header.kind == link::frame_kind::data;
        if (deliver && d_keeping) {
            const std::lock_guard lock(d_mutex);
            d_kept.push_back(result.payload);
            d_kept_bytes += queued_size(result.payload);
        }
        if ((deliver && heard(d_pdus)) || heard(d_frames)) {
            const pmt::pmt_t meta = describe_frame(frame, result.intact);
            if (deliver)
                message_port_pub(
                    d_pdus,
                    pmt::cons(meta,
                              pmt::init_u8vector(result.payload.size(), result.payload)));
            if (heard(d_frames))
                message_port_pub(d_frames, with_channel(meta, report));
        }
        if (frame.code && heard(d_constellation) && d_symbol_timer.due())
            message_port_pub(d_constellation, symbols_to_draw(frame));
        if (heard(d_channel) && d_channel_timer.due())
            message_port_pub(d_channel, channel_to_draw(report));
        if (frame.code && heard(d_stats_port))
            d_scheme = frame.code->name() + " " + frame.code->constellation().name() +
                       " " + link::fec_name(frame.header.fec());
        log_channel(frame, result.intact);
    }

    void log_channel(const link::demodulated_frame& frame, bool intact)
    {
        {
            const std::lock_guard lock(d_mutex);
            d_origin.note_frame(frame.start, d_receiver.stats());
            d_log.add(frame, intact);
            d_subcarrier_noise = frame.report.relative_noise;
        }
        if (frame.start < d_next_advice || !heard(d_advice_port))
            return;
        d_next_advice = frame.start +
                        std::max(advice_period,
                                 static_cast<int64_t>(std::fmin(d_radio_rate / 8, 1e9)));
        message_port_pub(d_advice_port, advice_message(advice(false).value()));
    }

    void share_stats(bool publish)
    {
        std::unique_lock lock(d_mutex);
        for (frame_record& record : d_receiver.log().take())
            d_records.push_back(std::move(record));
        d_kept_frames = d_records.size();
        d_totals = d_receiver.stats();
        d_totals.load = d_load;
        const link_stats s = d_stats = d_origin.since(d_totals);
        lock.unlock();
        if (s.antenna_offset != 0 && !std::exchange(d_named_offset, true))
            d_logger->warn("the antennas are misaligned: {:s} is {:d} samples behind "
                           "{:s}, so they are heard apart. Start them together.",
                           s.antenna_offset < 0 ? "antenna 0"
                           : d_antennas == 2    ? "antenna 1"
                                                : "one or more",
                           std::abs(s.antenna_offset),
                           d_antennas == 2 ? "the other" : "the rest");
        if (s.transmitter_changes > 0 && !std::exchange(d_named_transmitters, true))
            d_logger->warn("two transmitters are heard in turn. Each is followed by its "
                           "own numbering, and the counts are of both together.");
        if (!std::isnan(s.echo_db) && !std::exchange(d_named_echoes, true))
            d_logger->warn("{:s}", link::echo_warning(s.echo_db));
        if (publish)
            message_port_pub(d_stats_port, stats_message(s, d_scheme));
    }

    const pmt::pmt_t d_pdus = pmt::mp("pdus"), d_frames = pmt::mp("frames"),
                     d_stats_port = pmt::mp("stats"),
                     d_constellation = pmt::mp("constellation"),
                     d_channel = pmt::mp("channel"), d_advice_port = pmt::mp("advice");
    std::vector<pmt::pmt_t> d_connected; //!< GNU Radio is slow to say which ports are.
    size_t d_antennas;
    double d_cores; //!< that decode
    link::frame_receiver d_receiver;
    mutable std::mutex d_adaptation_mutex;
    mutable link::link_adaptation d_adaptation;
    int64_t d_next_advice = INT64_MIN;
    std::vector<tag_t> d_tags;
    stream_clock d_clock;
    stop_watcher d_stopping;
    load_meter d_meter;
    std::atomic<double> d_radio_rate{ 0 }, d_load{ NAN };
    std::set<std::string> d_causes;
    std::string d_scheme = "none yet"; //!< of the last numbered frame
    report_timer d_stats_timer, d_symbol_timer, d_channel_timer;
    mutable std::mutex d_mutex;
    link_stats d_totals, d_stats;
    link::stats_origin d_origin;
    restart_rule d_restarts;
    link::channel_log d_log;
    Eigen::ArrayXf d_subcarrier_noise;
    bool d_named_offset = false, d_named_transmitters = false, d_named_echoes = false;
    bool d_named_load = false;
    std::vector<std::vector<uint8_t>> d_kept;
    std::vector<frame_record> d_records;
    std::atomic<size_t> d_kept_bytes{ 0 }, d_kept_frames{ 0 };
    std::atomic<bool> d_keeping{ false }, d_keeping_frames{ false },
        d_full_effort{ false };
};

} // namespace

link_rx::sptr link_rx::make(
    int n_rx, int fft_len, const std::vector<code>& codes, int passes, int threads)
{
    return make(n_rx, waveform("ofdm", 1, fft_len), codes, passes, threads);
}

link_rx::sptr link_rx::make(int n_rx,
                            const waveform& form,
                            const std::vector<code>& codes,
                            int passes,
                            int threads)
{
    return gnuradio::make_block_sptr<link_rx_impl>(n_rx, form, codes, passes, threads);
}

} // namespace gr::stbc
