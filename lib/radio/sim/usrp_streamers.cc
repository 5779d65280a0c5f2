// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp_streamers.h"
#include "receive_fifo.h"
#include <uhd/exception.hpp>
#include <uhd/rfnoc/actions.hpp>
#include <atomic>
#include <utility>

namespace gr::stbc::sim {
namespace {

//! What a streamer does in either direction.
class stream
{
protected:
    stream(std::shared_ptr<usrp_state> usrp, std::string side, size_t channels)
        : d_usrp(std::move(usrp)), d_side(std::move(side)), d_channels(channels)
    {
        size_t present = 0;
        for (usrp_board& board : d_usrp->boards) {
            board.prepare_stream(channels);
            present += board.channels(d_side);
        }
        if (channels > present)
            throw uhd::index_error("channel out of range for the configured front ends");
        const size_t other = d_usrp->streamed[d_side == "tx" ? "rx" : "tx"];
        if (d_usrp->model->clock_adapts && other + channels == 3)
            throw uhd::runtime_error(
                "b200: 2 RX 1 TX and 1 RX 2 TX configurations not possible");
        d_usrp->streamed[d_side] = channels;
    }

    ~stream() { d_usrp->streamed.erase(d_side); }

    //! Samples of each channel that the device and the USB frames hold.
    size_t depth(size_t own, const char* frames) const
    {
        const auto count = static_cast<size_t>(d_usrp->arguments.number(frames, 16));
        return own > 0 ? own : count * usrp_packet / d_channels;
    }

    double rate() const { return d_usrp->boards[0].rate(d_side); }
    bool droops() const { return d_usrp->boards[0].droops(d_side); }

    //! Whether the boards in use agree on the time, as they must to stream together.
    bool in_step() const
    {
        auto& boards = d_usrp->boards;
        return d_channels <= boards[0].channels(d_side) ||
               std::abs(boards[0].time_now() - boards[1].time_now()) < 0.1;
    }

    //! Logs the settings, and returns the seconds until the samples are due.
    double begin(bool timed, const uhd::time_spec_t& time)
    {
        if (++d_starts == d_usrp->arguments.position("fail_start"))
            throw uhd::io_error("the control channel timed out");
        settings_log log(d_usrp->arguments, d_side);
        log.add("timed", timed);
        log.add("rate", rate());
        size_t number = 0;
        for (const usrp_board& board : d_usrp->boards) {
            const size_t count = std::min(board.channels(d_side), d_channels - number);
            board.log(log, d_side, number, count);
            number += count;
        }
        usrp_board& first = d_usrp->boards[0];
        // A timed command cannot be cancelled. If the time is set back while it waits, it
        // holds up the next, which is then late.
        d_late = d_began_at < first.time_set_at() && first.time_set_at() < d_due_at;
        d_began_at = seconds_now();
        d_due_at = d_began_at + (timed ? time.get_real_secs() - first.time_now() : 0);
        return d_due_at - d_began_at;
    }

    std::shared_ptr<usrp_state> d_usrp;
    std::string d_side;
    size_t d_channels, d_starts = 0;
    double d_began_at = 0, d_due_at = 0; //!< by the host's clock
    bool d_late = false;
};

class transmitter : public uhd::tx_streamer, private stream
{
public:
    transmitter(std::shared_ptr<usrp_state> usrp, size_t channels)
        : stream(std::move(usrp), "tx", channels),
          d_fifo(d_usrp->air,
                 d_usrp->model->lateness,
                 depth(d_usrp->model->tx_depth, "num_send_frames"))
    {
    }

    size_t get_num_channels() const override { return d_channels; }
    size_t get_max_num_samps() const override { return usrp_packet; }

    size_t send(const buffs_type& buffers,
                size_t count,
                const uhd::tx_metadata_t& meta,
                double timeout) override
    {
        if (meta.start_of_burst) {
            d_fifo.begin_burst(
                rate(), begin(meta.has_time_spec, meta.time_spec), droops());
            // Late packets are dropped. They are late on a board whose time is wrong, and
            // in a burst that was left open, which keeps its old time.
            d_live_channels = d_late || d_open ? 0 : in_step() ? d_channels : 1;
            d_open = true;
        }
        // UHD holds back an empty start of burst. An X310's driver then gives the next
        // packet the flags of that one, and so loses an end of burst.
        const bool held = std::exchange(d_holding, meta.start_of_burst && count == 0);
        const bool ends = meta.end_of_burst &&
                          !(held && d_usrp->model->lateness == when_late::stays_late);
        const void* const from[] = { buffers[0], buffers[d_channels - 1] };
        const size_t taken = d_fifo.push(from, d_live_channels, count, timeout);
        if (ends && taken == count) {
            d_fifo.end_burst();
            d_open = false;
        }
        return taken;
    }

    bool recv_async_msg(uhd::async_metadata_t& meta, double timeout) override
    {
        using report = uhd::async_metadata_t;
        constexpr std::array codes{ report::EVENT_CODE_BURST_ACK,
                                    report::EVENT_CODE_UNDERFLOW,
                                    report::EVENT_CODE_TIME_ERROR };
        meta = {};
        for (const double end = seconds_now() + timeout; seconds_now() < end;
             sleep_for(2e-3)) {
            const auto event = d_fifo.next_event();
            if (!event ||
                (event->what == event->burst_ack && d_usrp->arguments.has("no_ack")))
                continue;
            meta.event_code = codes.at(event->what);
            meta.has_time_spec = true;
            meta.time_spec = d_usrp->boards[0].time_now() - seconds_now() + event->time;
            return true;
        }
        return false;
    }

    //! A pure virtual in UHD 4.8, and absent from 4.3.
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) {}

private:
    transmit_fifo d_fifo;
    size_t d_live_channels = 0;
    bool d_holding = false, d_open = false;
};

class receiver : public uhd::rx_streamer, private stream
{
public:
    receiver(std::shared_ptr<usrp_state> usrp, size_t channels)
        : stream(std::move(usrp), "rx", channels),
          d_fifo(d_usrp->air,
                 depth(d_usrp->model->rx_depth, "num_recv_frames"),
                 usb_bytes_a_second(d_usrp->arguments) /
                     static_cast<double>(4 * channels))
    {
    }

    size_t get_num_channels() const override { return d_channels; }
    size_t get_max_num_samps() const override { return usrp_packet; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        d_streaming = false;
        d_fifo.stop();
        if (command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS)
            return;
        if (command.stream_now && d_channels > 1)
            throw uhd::runtime_error("several channels cannot start without a time");
        d_fifo.start(rate(), begin(!command.stream_now, command.time_spec), droops());
        // Packets whose times differ are never aligned, so none is delivered.
        d_streaming = in_step() && !d_late;
    }

    size_t recv(const buffs_type& buffers,
                size_t room,
                uhd::rx_metadata_t& meta,
                double timeout,
                bool) override
    {
        meta.reset();
        if (d_streaming && d_fifo.overflowed()) {
            meta.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
            return 0;
        }
        meta.has_time_spec = true;
        meta.time_spec = uhd::time_spec_t::from_ticks(
            static_cast<long long>(d_fifo.position()), rate());
        std::array<void*, most_receivers> to{};
        for (size_t channel = 0; channel < d_channels; channel++)
            to.at(channel) = buffers[channel];
        size_t count = 0;
        if (d_streaming)
            count =
                d_fifo.pull(to.data(), d_channels, std::min(room, usrp_packet), timeout);
        else
            sleep_for(timeout);
        if (count == 0)
            meta.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
        return count;
    }

    //! A pure virtual in UHD 4.8, and absent from 4.3.
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) {}

private:
    receive_fifo d_fifo;
    std::atomic<bool> d_streaming{ false };
};

} // namespace

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<usrp_state> usrp, size_t channels)
{
    return std::make_shared<transmitter>(std::move(usrp), channels);
}

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<usrp_state> usrp, size_t channels)
{
    return std::make_shared<receiver>(std::move(usrp), channels);
}

} // namespace gr::stbc::sim
