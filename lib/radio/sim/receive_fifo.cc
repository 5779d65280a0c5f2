// SPDX-License-Identifier: GPL-3.0-or-later
#include "receive_fifo.h"
#include "transmit_fifo.h"
#include <algorithm>

namespace gr::stbc::sim {

receive_fifo::receive_fifo(air& air, size_t depth, double most_rate)
    : d_air(air),
      d_file(air.arguments.text("air"), std::ios::binary),
      d_bench(air.arguments),
      d_depth(depth),
      d_overflow_at(air.arguments.position("overflow_at")),
      d_overflow_length(
          static_cast<size_t>(air.arguments.number("overflow_length", 1000))),
      d_pause_at(air.arguments.position("pause_at")),
      d_stall_at(air.arguments.position("stall_at")),
      d_pause(air.arguments.number("pause", 0.05)),
      d_most_rate(most_rate),
      d_on_bench(air.arguments.has("room") || !air.arguments.has("air"))
{
}

void receive_fifo::start(double rate, double delay, bool droops)
{
    d_rate = rate;
    d_heard_until = seconds_now() + delay;
    d_droop = droops ? std::optional(cic_droop<heard_sample>()) : std::nullopt;
    const std::lock_guard lock(d_air.mutex);
    d_air.listener_depth = d_depth;
}

void receive_fifo::stop()
{
    const std::lock_guard lock(d_air.mutex);
    d_air.listener_depth = 0;
    d_air.flying.clear();
}

bool receive_fifo::overflowed()
{
    double waiting =
        d_unsent + (d_air.realtime ? (seconds_now() - d_heard_until) * d_rate : 0);
    if (d_position == d_pause_at) {
        waiting += d_pause * d_rate;
        d_heard_until -= d_pause;
        d_pause_at = SIZE_MAX;
    }
    // A full buffer is emptied, and the stream starts afresh.
    size_t lost =
        waiting > static_cast<double>(d_depth) ? static_cast<size_t>(waiting) : 0;
    if (d_position == d_overflow_at)
        lost = std::max<size_t>(d_overflow_length, 1);
    for (size_t left = lost; left > 0; left -= d_heard.size()) {
        if (!take_live(left))
            take_from_file(left);
        hear();
        d_unsent = 0;
    }
    return lost > 0;
}

size_t
receive_fifo::pull(void* const* buffers, size_t channels, size_t room, double timeout)
{
    if (d_position >= d_stall_at) {
        sleep_for(timeout);
        return 0;
    }
    d_receivers = std::max(d_receivers, channels);
    const size_t most =
        std::min({ room, d_overflow_at - d_position, d_pause_at - d_position });
    const double deadline = seconds_now() + timeout;
    bool live = take_live(most);
    while (live && d_sent.empty() && seconds_now() < deadline)
        live = take_live(most);
    if (!live)
        take_from_file(most);
    hear();
    for (size_t channel = 0; channel < channels; channel++)
        for (size_t i = 0; i < d_heard.size(); i++)
            static_cast<sample*>(buffers[channel])[i] = d_heard[i][channel];
    d_unsent +=
        static_cast<double>(d_heard.size()) * std::max(d_rate / d_most_rate - 1, 0.0);
    if (!live)
        sleep_for(d_heard_until - seconds_now());
    return d_heard.size();
}

//! Returns false if the device's own transmitter is off. If it has nothing yet, this
//! waits a moment.
bool receive_fifo::take_live(size_t most)
{
    std::unique_lock lock(d_air.mutex);
    auto& flying = d_air.flying;
    if (d_air.transmitter != nullptr && flying.size() < most)
        d_air.transmitter->drain();
    if (flying.empty() && (d_air.transmitter == nullptr || !d_air.transmitter->is_on()))
        return false;
    d_on_bench = true;
    const auto end =
        flying.begin() + static_cast<std::ptrdiff_t>(std::min(most, flying.size()));
    d_sent.assign(flying.begin(), end);
    flying.erase(flying.begin(), end);
    d_heard_until = seconds_now() - static_cast<double>(flying.size()) / d_rate;
    const bool caught_up = flying.empty();
    lock.unlock();
    if (caught_up)
        sleep_for(5e-4);
    return true;
}

//! Beyond its end there is silence.
void receive_fifo::take_from_file(size_t count)
{
    d_sent.assign(count, {});
    if (!d_on_bench || d_air.arguments.has("room"))
        d_file.read(reinterpret_cast<char*>(d_sent.data()),
                    static_cast<std::streamsize>(count * sizeof(air_sample)));
    d_heard_until += static_cast<double>(count) / d_rate;
}

void receive_fifo::hear()
{
    d_heard.assign(d_sent.size(), {});
    if (d_on_bench) {
        std::unique_lock lock(d_air.mutex);
        const gains_db gains = d_air.rx_gains;
        lock.unlock();
        d_bench.apply(d_sent, gains, d_receivers, d_heard);
    } else {
        hear_ideally();
    }
    if (d_droop)
        d_droop->apply(d_heard);
    constexpr size_t garbage = 20000;
    for (size_t i = 0; i < d_heard.size() && d_position + i < garbage; i++)
        for (size_t rx = 0; rx < d_receivers; rx++)
            d_heard[i][rx] += 0.28F * *d_noise.run();
    d_position += d_heard.size();
}

void receive_fifo::hear_ideally()
{
    constexpr double turn_per_sample = 0.0628; // 0.01 cycles
    auto turn = std::polar(0.1, turn_per_sample * static_cast<double>(d_position));
    const auto step = std::polar(1.0, turn_per_sample);
    const sample* noise = nullptr;
    for (size_t i = 0; i < d_heard.size(); i++, turn *= step) {
        noise = i % (noise_table::longest_run / most_receivers) == 0
                    ? d_noise.run()
                    : noise + d_receivers;
        const auto [a, b] = d_sent[i];
        const heard_sample y{
            a + sample(0, 0.8F) * b, sample(0, 0.7F) * a + b, a - 0.7F * b, 0.8F * a + b
        };
        for (size_t rx = 0; rx < d_receivers; rx++)
            d_heard[i][rx] =
                y[rx] * sample(turn) + sample(0.004F, -0.003F) + noise[rx] * 4e-4F;
    }
}

} // namespace gr::stbc::sim
