// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "link/frame_writer.h"
#include "link/framing/schemes.h"
#include <gnuradio/stbc/link_tx.h>
#include <atomic>
#include <deque>
#include <mutex>
#include <utility>

namespace gr::stbc {
namespace {

static_assert(link_tx::max_pdu == link::max_payload);

// Seconds. Longer than the scheduler keeps a busy source waiting, so that its frames stay
// back to back, and too short for a person to notice.
constexpr double usual_flush_delay = 0.05;

class link_tx_impl : public link_tx
{
public:
    link_tx_impl(const code& code,
                 const std::string& fill,
                 const waveform& form,
                 double peak,
                 int pattern_bytes,
                 const std::string& fec)
        : gr::sync_block("link_tx",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(2, 2, sizeof(gr_complex))),
          d_writer(code, form, peak, link::find_fec(fec)),
          d_fills(fill != "none"),
          d_fill(fill == "pattern" ? link::frame_kind::pattern : link::frame_kind::idle),
          d_pattern_bytes(static_cast<size_t>(pattern_bytes))
    {
        require(fill == "idle" || fill == "pattern" || fill == "none",
                "unknown fill '",
                fill,
                "'; choose from idle, pattern, none");
        require_range("pattern_bytes", pattern_bytes, 1, max_pdu);
        // LDPC blocks span the subcarriers and both antennas, and so bring diversity of
        // their own.
        if (!d_writer.fec() && !code.warning().empty())
            d_logger->warn("{:s}", code.warning());
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { accept(message); });
        message_port_register_in(d_scheme_port);
        set_msg_handler(d_scheme_port,
                        [this](const pmt::pmt_t& message) { follow(message); });
        set_blkd_input_timer_value(static_cast<unsigned>(1000 * usual_flush_delay));
    }

    bool start() override
    {
        // A block that outlasted the last run may have said since that it was done.
        while (delete_head_nowait(pmt::mp("system"))) {
        }
        return true;
    }

    // A stream that was stopped before its end carries on at the next start.
    bool stop() override
    {
        if (std::exchange(d_ended, false)) {
            d_frame = &d_nothing;
            d_flushed = false;
            d_frames_this_run = 0;
            d_closed = false;
        }
        return true;
    }

    void send(const std::vector<uint8_t>& payload) override
    {
        require(!d_closed, "the transmitter is closed");
        enqueue(payload);
        wake();
    }

    void close() override
    {
        d_closed = true;
        wake();
    }

    void close_after(uint64_t frames) override
    {
        d_last_frame = frames;
        wake();
    }

    void abort() override
    {
        {
            const std::lock_guard lock(d_mutex);
            d_queue.clear();
            d_queued_bytes = 0;
            d_pattern_due = 0;
        }
        close();
    }

    void set_flush_delay(double seconds) override
    {
        require(seconds >= 0, "the flush delay must not be negative or NaN: ", seconds);
        d_flush_delay = seconds;
    }

    void set_scheme(const code& code, const std::string& fec) override
    {
        const std::lock_guard lock(d_writer_mutex);
        d_writer.set_scheme(code, link::find_fec(fec));
    }

    void set_code(const code& code) override
    {
        const std::lock_guard lock(d_writer_mutex);
        d_writer.set_scheme(code, d_writer.fec());
    }

    void set_fec(const std::string& fec) override
    {
        const std::lock_guard lock(d_writer_mutex);
        d_writer.set_scheme(d_writer.scheme(), link::find_fec(fec));
    }

    void set_turns(const std::vector<std::pair<code, std::string>>& turns) override
    {
        require(turns.size() <= max_turns,
                "at most ",
                max_turns,
                " schemes can take turns, not ",
                turns.size());
        std::vector<std::pair<code, link::fec_choice>> found;
        found.reserve(turns.size());
        for (const auto& [code, fec] : turns)
            found.emplace_back(code, link::find_fec(fec));
        const std::lock_guard lock(d_writer_mutex);
        d_writer.set_turns(found);
    }

    void send_pattern(uint64_t frames) override
    {
        require(!d_closed, "the transmitter is closed");
        {
            const std::lock_guard lock(d_mutex);
            d_pattern_due += frames;
        }
        wake();
    }

    void set_queue_limit(int64_t pdus) override
    {
        require(pdus >= 0, "the queue's limit must not be negative: ", pdus);
        d_queue_limit = pdus > 0 ? static_cast<uint64_t>(pdus) : UINT64_MAX;
    }

    code next_code() const override
    {
        const std::lock_guard lock(d_writer_mutex);
        return d_writer.scheme();
    }

    std::string fec() const override
    {
        const std::lock_guard lock(d_writer_mutex);
        return link::fec_name(d_writer.fec());
    }

    size_t frame_length(size_t bytes) const override
    {
        const std::lock_guard lock(d_writer_mutex);
        return d_writer.frame_length(link::frame_kind::data, bytes);
    }

    uint64_t samples() const override { return d_samples; }
    uint64_t frames() const override { return d_frames; }
    uint64_t dropped() const override { return d_dropped; }

    uint64_t queued() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_queue.size();
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        int done = 0;
        while (done < room && (d_sent < (*d_frame)[0].size() || next_frame())) {
            const size_t count =
                std::min(static_cast<size_t>(room - done), (*d_frame)[0].size() - d_sent);
            for (size_t tx = 0; tx < 2; tx++)
                std::copy_n(&(*d_frame)[tx][d_sent],
                            count,
                            static_cast<gr_complex*>(out[tx]) + done);
            d_sent += count;
            done += static_cast<int>(count);
        }
        d_samples += static_cast<uint64_t>(done);
        return done == 0 && d_ended ? WORK_DONE : done;
    }

private:
    //! The scheduler's thread sleeps while there is nothing to send.
    void wake() { _post(d_port, pmt::PMT_EOF); }

    void enqueue(std::vector<uint8_t> payload)
    {
        require(payload.size() <= max_pdu,
                "a PDU of ",
                payload.size(),
                " bytes is over a frame's limit of ",
                max_pdu);
        const std::lock_guard lock(d_mutex);
        require(d_queue.size() < d_queue_limit && d_queued_bytes < size_t{ 64 } << 20,
                "the queue is full: PDUs come faster than the link carries them");
        d_queued_bytes += queued_size(payload);
        d_queue.push_back(std::move(payload));
    }

    void accept(const pmt::pmt_t& message)
    {
        if (pmt::is_eof_object(message))
            return;
        try {
            require(pmt::is_pair(message) && pmt::is_u8vector(pmt::cdr(message)),
                    "it is not a PDU of bytes");
            enqueue(pmt::u8vector_elements(pmt::cdr(message)));
        } catch (const std::invalid_argument& error) {
            const uint64_t count = ++d_dropped;
            if (count <= 10 || (count & (count - 1)) == 0)
                d_logger->error(
                    "dropped a message, {:d} so far: {:s}", count, error.what());
        }
    }

    void follow(const pmt::pmt_t& message)
    {
        if (pmt::is_eof_object(message))
            return;
        try {
            const auto name = name_in(message, "code"),
                       points = name_in(message, "constellation"),
                       rate = name_in(message, "fec");
            require(name || points || rate,
                    "it is not a dictionary with a code, a constellation or an fec");
            const std::lock_guard lock(d_writer_mutex);
            const code present = d_writer.scheme();
            d_writer.set_scheme(
                name || points
                    ? link::named_code(name.value_or(present.name()),
                                       points.value_or(present.constellation().name()))
                    : present,
                rate ? link::find_fec(*rate) : d_writer.fec());
        } catch (const std::invalid_argument& error) {
            d_logger->error("ignored a message on the port scheme: {:s}", error.what());
        }
    }

    bool next_frame()
    {
        if (d_ended)
            return false;
        // Read before the queue, so that whatever came before the end is in it.
        const bool ending = d_closed || d_frames_this_run >= d_last_frame || finished();
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            accept(message);
        while (const pmt::pmt_t message = delete_head_nowait(d_scheme_port))
            follow(message);
        std::unique_lock lock(d_mutex);
        link::frame_kind kind = d_fill;
        const bool sending =
            !d_queue.empty() || d_pattern_due > 0 || (d_fills && !ending);
        std::vector<uint8_t> payload;
        if (!d_queue.empty()) {
            kind = link::frame_kind::data;
            payload = std::move(d_queue.front());
            d_queue.pop_front();
            d_queued_bytes -= queued_size(payload);
        } else if (d_pattern_due > 0) {
            kind = link::frame_kind::pattern;
            d_pattern_due--;
        }
        lock.unlock();
        if (kind == link::frame_kind::pattern)
            payload.resize(d_pattern_bytes);
        if (sending) {
            const std::lock_guard writing(d_writer_mutex);
            d_frame = &d_writer.write(kind, std::move(payload));
            d_frames += kind != link::frame_kind::idle ? 1 : 0;
            d_frames_this_run += kind != link::frame_kind::idle ? 1 : 0;
            d_dry_since.reset();
        } else {
            d_ended = ending;
            if (d_flushed || !(ending || has_paused()))
                return false;
            const std::lock_guard writing(d_writer_mutex);
            d_frame = &d_writer.flush();
        }
        d_flushed = !sending;
        d_sent = 0;
        return true;
    }

    //! Whether the last frame has waited long enough for another to follow it.
    bool has_paused()
    {
        const auto now = std::chrono::steady_clock::now();
        d_dry_since = d_dry_since.value_or(now);
        return d_frame != &d_nothing &&
               std::chrono::duration<double>(now - *d_dry_since).count() >= d_flush_delay;
    }

    const pmt::pmt_t d_port = pmt::mp("pdus"), d_scheme_port = pmt::mp("scheme");
    mutable std::mutex d_writer_mutex;
    link::frame_writer d_writer;
    bool d_fills;
    link::frame_kind d_fill;
    size_t d_pattern_bytes;
    const link::frame_writer::samples d_nothing;
    const link::frame_writer::samples* d_frame = &d_nothing;
    size_t d_sent = 0;
    uint64_t d_frames_this_run = 0;
    bool d_ended = false, d_flushed = false;
    std::optional<std::chrono::steady_clock::time_point> d_dry_since;
    std::atomic<double> d_flush_delay{ usual_flush_delay };
    mutable std::mutex d_mutex;
    std::deque<std::vector<uint8_t>> d_queue;
    size_t d_queued_bytes = 0;
    uint64_t d_pattern_due = 0;
    std::atomic<uint64_t> d_frames{ 0 }, d_dropped{ 0 }, d_samples{ 0 },
        d_last_frame{ UINT64_MAX }, d_queue_limit{ UINT64_MAX };
    std::atomic<bool> d_closed{ false };
};

} // namespace

link_tx::sptr link_tx::make(const code& code,
                            const std::string& fill,
                            int fft_len,
                            double peak,
                            int pattern_bytes)
{
    return make(code, fill, fft_len, peak, pattern_bytes, "none");
}

link_tx::sptr link_tx::make(const code& code,
                            const std::string& fill,
                            int fft_len,
                            double peak,
                            int pattern_bytes,
                            const std::string& fec)
{
    return make(code, fill, waveform("ofdm", 1, fft_len), peak, pattern_bytes, fec);
}

link_tx::sptr link_tx::make(const code& code,
                            const std::string& fill,
                            const waveform& form,
                            double peak,
                            int pattern_bytes,
                            const std::string& fec)
{
    return gnuradio::make_block_sptr<link_tx_impl>(
        code, fill, form, peak, pattern_bytes, fec);
}

} // namespace gr::stbc
