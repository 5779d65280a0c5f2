// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/reference_queue.h"
#include "blocks/switching.h"
#include "core/simulate/stream_tally.h"
#include "core/util/common.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/stbc/ber_meter.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

//! A channel that sends no tags has changed its SNR somewhere in the buffers before this
//! block. Ours hold fewer codewords than this.
constexpr size_t codewords_in_flight = 1 << 16;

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
          d_snr_db(snr_db),
          d_counts_bits(fec.has_value())
    {
        require_snr(snr_db);
    }

    std::vector<measured_point> points() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<measured_point> found;
        for (const counted_point& point : d_points)
            if (point.counts.bits() > 0)
                found.push_back({ point.code,
                                  point.snr_db,
                                  point.counts.tally(d_span),
                                  point.lost_bits });
        return found;
    }

    void set_snr_db(double snr_db) override
    {
        require_snr(snr_db);
        const std::lock_guard lock(d_mutex);
        d_told = snr_db;
        d_channel.ask(pmt::from_double(snr_db));
    }

    bool snr_confirmed() const override
    {
        const std::lock_guard lock(d_mutex);
        // Our channel is asked, since its tag may be long on its way.
        const auto channel = d_our_channel.lock();
        if (channel && d_told)
            return pmt::equal(channel->setting(keys().snr_db).value(),
                              pmt::from_double(*d_told));
        return !d_started || d_channel.in_step();
    }

    void reset() override
    {
        d_restarts.note_reset();
        const std::lock_guard lock(d_mutex);
        clear();
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_our_channel = d_channel.start(*this, 1);
        d_encoder.start(*this, 1);
        d_counter.rewind();
        d_queueing = d_references.start(*this);
        d_losing = false;
        return d_started = true;
    }

    void forecast(int room, gr_vector_int& required) override
    {
        if (d_queueing)
            d_references.forecast(*this, 1, required);
        else
            gr::sync_block::forecast(room, required);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (!d_queueing)
            return gr::sync_block::general_work(room, available, in, out);
        d_references.fill(*this, available[0], in[0]);
        in[0] = d_references.front();
        const int count = std::min(available[1], static_cast<int>(d_references.size()));
        consume(1, work(count, in, out));
        d_references.pop(static_cast<size_t>(count));
        return 0;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        size_t done = 0;
        const auto push = [&](size_t items, stream_counts& counts) {
            d_counter.push(static_cast<const uint8_t*>(in[0]) + done,
                           static_cast<const uint8_t*>(in[1]) + done,
                           items,
                           counts);
            done += items;
        };
        const auto count_to = [&](size_t end) {
            const size_t doubtful =
                d_losing ? end - done : std::min(d_uncounted, end - done);
            if (doubtful > 0) {
                stream_counts unused;
                push(doubtful, unused);
                d_counter.spoil();
                d_uncounted -= std::min(d_uncounted, doubtful);
                if (d_losing)
                    current().lost_bits +=
                        doubtful *
                        (d_counts_bits ? 1 : d_code.constellation().bits_per_symbol());
            }
            push(end - done, current().counts);
        };
        if (const auto due = d_encoder.take_due())
            switch_to(*due);
        if (const auto due = d_channel.take_due()) {
            move_to(pmt::to_double(*due));
            if (nitems_read(1) > 0)
                d_uncounted =
                    codewords_in_flight * (d_counts_bits ? d_code.bits_per_codeword()
                                                         : d_code.symbols_per_codeword());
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
        uint64_t lost_bits = 0;
    };

    counted_point& current()
    {
        const auto found =
            std::find_if(d_points.rbegin(), d_points.rend(), [this](const auto& point) {
                return point.snr_db == d_snr_db && point.code == d_code;
            });
        if (found != d_points.rend())
            return *found;
        if (d_points.size() == max_points)
            d_points.erase(std::min_element(
                d_points.begin(), d_points.end(), [](const auto& a, const auto& b) {
                    return a.counts.bits() < b.counts.bits();
                }));
        return d_points.emplace_back(counted_point{ d_code, d_snr_db, {} });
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

    void switch_to(const pmt::pmt_t& description)
    {
        d_code = code_in(description);
        d_counter.set_code(d_code);
        d_encoder.follow(describe(d_code));
    }

    void obey(const tag_t& tag)
    {
        try {
            if (pmt::eq(tag.key, keys().snr_db)) {
                require_snr(pmt::to_double(tag.value));
                move_to(pmt::to_double(tag.value));
                d_channel.follow(pmt::from_double(d_snr_db));
                d_uncounted = 0;
                d_told.reset();
                d_own_mark_is_next = true;
            } else if (const auto losing = loss_in(tag)) {
                d_losing = *losing;
            } else if (const auto span = fade_span_in(tag)) {
                d_span = *span;
            } else if (pmt::eq(tag.key, keys().code)) {
                switch_to(tag.value);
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
    follower d_channel{ keys().snr_db, pmt::from_double(d_snr_db) },
        d_encoder{ keys().code, describe(d_code) };
    std::weak_ptr<const tagging_block> d_our_channel;
    std::optional<double> d_told; //!< by set_snr_db(), until the next tag
    bool d_counts_bits, d_started = false;
    size_t d_uncounted = 0; //!< items to come, which may be of the old SNR
    restart_rule d_restarts;
    //! A new SNR has a point of its own, so its mark must not clear the others.
    bool d_own_mark_is_next = false;
    std::vector<tag_t> d_tags;
    reference_queue d_references;
    bool d_queueing = false, d_losing = false;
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
