// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmit_fifo.h"
#include <algorithm>

namespace gr::stbc::sim {
namespace {

//! LimeSuite waits this many seconds for each channel's packet, which has so many
//! samples.
constexpr double lime_patience = 0.1;
constexpr size_t lime_slip = 510;
//! Seconds. A host that has sent nothing for longer is taken to have nothing to send.
constexpr double longest_wait = 1;
//! A late radio reports every packet, and a driver keeps only so many reports.
constexpr size_t most_events = 100;

} // namespace

transmit_fifo::transmit_fifo(air& air, when_late policy, size_t depth, size_t packet)
    : d_air(air),
      d_policy(policy),
      d_depth(depth),
      d_packet(packet),
      d_underflow_at(air.arguments.position("underflow_at")),
      d_stall_at(air.arguments.position("stall_at"))
{
    const std::lock_guard lock(d_air.mutex);
    d_air.transmitter = this;
}

transmit_fifo::~transmit_fifo() // NOLINT(bugprone-exception-escape)
{
    const std::lock_guard lock(d_air.mutex);
    drain();
    if (d_air.transmitter == this)
        d_air.transmitter = nullptr;
}

void transmit_fifo::begin_burst(double rate, double delay, bool droops)
{
    const std::lock_guard lock(d_air.mutex);
    drain();
    d_rate = rate;
    d_droop = droops ? std::optional(cic_droop<air_sample>()) : std::nullopt;
    d_pushed_at = seconds_now();
    d_marks.push_back({ d_played + d_queue.size(), d_pushed_at + delay });
}

void transmit_fifo::end_burst()
{
    const std::lock_guard lock(d_air.mutex);
    d_marks.push_back({ d_played + d_queue.size(), std::nullopt });
}

size_t transmit_fifo::push(const void* const* buffers,
                           size_t channels,
                           size_t count,
                           double timeout)
{
    size_t done = 0;
    for (const double deadline = seconds_now() + timeout;; sleep_for(1e-3)) {
        const std::lock_guard lock(d_air.mutex);
        drain();
        d_pushed_at = seconds_now();
        for (; done < count && d_queue.size() < d_depth; done++) {
            air_sample& next = d_queue.emplace_back();
            for (size_t channel = 0; channel < channels; channel++)
                next[channel] = static_cast<const sample*>(buffers[channel])[done];
        }
        if (done == count || d_pushed_at > deadline)
            return done;
    }
}

void transmit_fifo::interrupt(double seconds)
{
    const std::lock_guard lock(d_air.mutex);
    run_dry(static_cast<size_t>(seconds * d_rate));
}

std::optional<transmit_fifo::event> transmit_fifo::next_event()
{
    const std::lock_guard lock(d_air.mutex);
    drain();
    if (d_events.empty())
        return std::nullopt;
    const event first = d_events.front();
    d_events.pop_front();
    return first;
}

bool transmit_fifo::is_on() const
{
    return d_in_burst && (d_air.realtime || seconds_now() < d_pushed_at + longest_wait);
}

void transmit_fifo::drain()
{
    for (const double now = seconds_now(); now >= d_played_until;)
        if (!d_marks.empty() && d_marks.front().position == d_played) {
            pass(d_marks.front());
            d_marks.pop_front();
        } else if (!play(now)) {
            return;
        }
}

void transmit_fifo::pass(const mark& boundary)
{
    d_in_burst = boundary.time.has_value();
    if (!boundary.time) {
        if (!d_late)
            report(event::burst_ack);
        return;
    }
    const double wait = *boundary.time - d_played_until;
    d_late = d_policy == when_late::stays_late && (d_late || d_air.realtime) && wait < 0;
    d_overdue = d_dry_run = 0;
    // A listener hears the silence by itself, but a file must be given it.
    if (d_played > 0 && wait > 0 && d_air.listener_depth == 0)
        emit(air_samples(static_cast<size_t>(std::min(wait, longest_wait) * d_rate)));
    d_played_until = std::max(d_played_until, *boundary.time);
}

//! Plays up to the next thing that happens. Returns whether that has been reached.
bool transmit_fifo::play(double now)
{
    const size_t end = d_marks.empty() ? (d_played + d_queue.size()) / d_packet * d_packet
                                       : d_marks.front().position;
    const size_t ready = std::min({ end, d_stall_at, d_underflow_at }) - d_played;
    const auto due = static_cast<size_t>((now - d_played_until) * d_rate);
    const bool waits = d_air.listener_depth > 0 && !d_air.realtime;
    const size_t room =
        waits ? d_air.listener_depth - std::min(d_air.listener_depth, d_air.flying.size())
              : due;
    const size_t dropped = std::min(d_overdue, ready),
                 count = std::min({ due, ready - dropped, room });

    const auto first = d_queue.begin() + static_cast<std::ptrdiff_t>(dropped),
               last = first + static_cast<std::ptrdiff_t>(count);
    emit(d_late ? air_samples(count) : air_samples(first, last));
    d_queue.erase(d_queue.begin(), last);
    d_overdue -= dropped;
    d_played += dropped + count;
    d_played_until += static_cast<double>(count) / d_rate;
    d_dry_run = count > 0 ? 0 : d_dry_run;
    if (dropped > 0 || (d_late && count > 0))
        report(event::time_error);

    if (d_played == d_underflow_at) {
        d_underflow_at = SIZE_MAX;
        run_dry(static_cast<size_t>(d_air.arguments.number("underflow", 0.02) * d_rate));
        return true;
    }
    if (!d_marks.empty() && d_played == end)
        return true;
    if (count < due) {
        d_played_until = now;
        if (d_air.realtime && d_in_burst)
            run_dry(due - count);
    }
    return false;
}

void transmit_fifo::run_dry(size_t count)
{
    if (d_dry_run == 0)
        report(event::underflow);
    d_dry_run += count;
    emit(air_samples(count));
    d_overdue += d_policy == when_late::catches_up ? count : 0;
    d_late |= d_policy == when_late::stays_late;
    if (d_policy == when_late::slips &&
        static_cast<double>(d_dry_run) > lime_patience * d_rate)
        d_slipped.resize(lime_slip);
}

void transmit_fifo::emit(air_samples samples)
{
    if (samples.empty())
        return;
    for (size_t i = 0; i < samples.size() && !d_slipped.empty(); i++) {
        d_slipped.push_back(samples[i][1]);
        samples[i][1] = d_slipped.front();
        d_slipped.pop_front();
    }
    if (d_droop)
        d_droop->apply(samples);
    const auto write = [&] {
        if (!d_file.is_open())
            d_file.open(d_air.arguments.text("air"), std::ios::binary);
        d_file.write(reinterpret_cast<const char*>(samples.data()),
                     static_cast<std::streamsize>(samples.size() * sizeof(air_sample)));
        d_file.flush();
    };
    const bool files = d_air.arguments.has("air"), has_room = d_air.arguments.has("room");
    if (files && !has_room)
        write();
    if (has_room || d_air.listener_depth > 0)
        d_air.amplifier.apply(samples, d_air.tx_gains);
    if (files && has_room)
        write();
    if (d_air.listener_depth > 0)
        d_air.flying.insert(d_air.flying.end(), samples.begin(), samples.end());
}

void transmit_fifo::report(event::kind what)
{
    if (d_events.size() == most_events)
        d_events.pop_front();
    d_events.push_back({ what, d_played_until });
}

} // namespace gr::stbc::sim
