// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/switching.h"
#include "core/simulate/stream_tally.h"
#include "core/util/common.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/stbc/ber_meter.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

class ber_meter_impl : public ber_meter
{
public:
    ber_meter_impl(const code& code,
                   double snr_db,
                   int64_t coherence,
                   const std::optional<ldpc>& fec)
        : gr::sync_block("ber_meter",
                         gr::io_signature::make(2, 2, sizeof(uint8_t)),
                         gr::io_signature::make(0, 0, 0)),
          d_counter(code, coherence, fec),
          d_code(code),
          d_snr_db(snr_db)
    {
        require_snr(snr_db);
    }

    std::vector<measured_point> points() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<measured_point> found;
        for (const counted_point& point : d_points)
            if (point.counts.bits() > 0)
                found.push_back({ point.code, point.snr_db, point.counts.tally(d_span) });
        return found;
    }

    void set_snr_db(double snr_db) override
    {
        require_snr(snr_db);
        d_calls.ask(pmt::from_double(snr_db));
    }

    bool snr_confirmed() const override { return d_confirmed; }

    void reset() override
    {
        d_restarts.note_reset();
        const std::lock_guard lock(d_mutex);
        clear();
    }

    bool start() override
    {
        d_calls.set_running(true);
        const std::lock_guard lock(d_mutex);
        d_counter.rewind();
        if (!announced(keys().snr_db, pmt::from_double(d_snr_db), d_made))
            d_confirmed = false;
        return true;
    }

    bool stop() override
    {
        d_calls.set_running(false);
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        size_t done = 0;
        const auto count_to = [&](size_t end) {
            // If the channel sends no tags, these may be of the new SNR already.
            stream_counts unused;
            d_counter.push(static_cast<const uint8_t*>(in[0]) + done,
                           static_cast<const uint8_t*>(in[1]) + done,
                           end - done,
                           d_calls.waiting() ? unused : current());
            done = end;
        };
        if (const auto due =
                d_calls.take_due(pmt::from_double(d_snr_db), nitems_read(0))) {
            move_to(pmt::to_double(*due));
            // Once samples flow, our own channel would have sent a tag.
            d_confirmed = nitems_read(0) == 0 && announced(keys().snr_db, *due, now());
        }
        get_tags_in_window(d_tags, 1, 0, static_cast<uint64_t>(count));
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (const tag_t& tag : d_tags) {
            count_to(tag.offset - nitems_read(1));
            obey(tag);
        }
        count_to(static_cast<size_t>(count));
        return count;
    }

private:
    struct counted_point {
        stbc::code code;
        double snr_db;
        stream_counts counts;
    };

    stream_counts& current()
    {
        const auto found =
            std::find_if(d_points.rbegin(), d_points.rend(), [this](const auto& point) {
                return point.snr_db == d_snr_db && point.code == d_code;
            });
        if (found != d_points.rend())
            return found->counts;
        if (d_points.size() == max_points)
            d_points.erase(std::min_element(
                d_points.begin(), d_points.end(), [](const auto& a, const auto& b) {
                    return a.counts.bits() < b.counts.bits();
                }));
        return d_points.emplace_back(counted_point{ d_code, d_snr_db, {} }).counts;
    }

    void clear()
    {
        d_points.clear();
        d_counter.spoil();
    }

    void move_to(double snr_db)
    {
        d_snr_db = snr_db;
        d_counter.spoil();
    }

    void obey(const tag_t& tag)
    {
        try {
            if (pmt::eq(tag.key, keys().snr_db)) {
                require_snr(pmt::to_double(tag.value));
                move_to(pmt::to_double(tag.value));
                d_calls.withdraw();
                d_confirmed = d_own_mark_is_next = true;
            } else if (const auto span = fade_span_in(tag)) {
                d_span = *span;
            } else if (pmt::eq(tag.key, keys().code)) {
                d_code = code_in(tag.value);
                d_counter.set_code(d_code);
            } else if (pmt::eq(tag.key, keys().mark) &&
                       !std::exchange(d_own_mark_is_next, false) &&
                       d_restarts.restarts(tag)) {
                clear();
            }
        } catch (const std::exception& error) {
            d_logger->error(
                "ignored a tag {:s}: {:s}", pmt::write_string(tag.key), error.what());
        }
    }

    mutable std::mutex d_mutex;
    stream_tally d_counter;
    code d_code;
    double d_snr_db;
    double d_span = 1; //!< the codewords that a fade lasts
    std::vector<counted_point> d_points;
    follower d_calls{ keys().snr_db };
    const moment d_made = now();
    std::atomic<bool> d_confirmed{ true };
    restart_rule d_restarts;
    //! A new SNR has a point of its own, so its mark must not clear the others.
    bool d_own_mark_is_next = false;
    std::vector<tag_t> d_tags;
};

} // namespace

ber_meter::sptr ber_meter::make(const code& code,
                                double snr_db,
                                int64_t coherence,
                                const std::optional<ldpc>& fec)
{
    return gnuradio::make_block_sptr<ber_meter_impl>(code, snr_db, coherence, fec);
}

} // namespace gr::stbc
