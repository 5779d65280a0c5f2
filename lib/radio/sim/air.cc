// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"
#include <algorithm>
#include <random>
#include <utility>

namespace gr::stbc::sim {

std::string device_arguments::text(const std::string& key, const std::string& usual) const
{
    return has(key) ? values.at(key) : usual;
}

double device_arguments::number(const std::string& key, double usual) const
{
    return has(key) ? std::stod(values.at(key)) : usual;
}

size_t device_arguments::position(const std::string& key) const
{
    return has(key) ? static_cast<size_t>(number(key, 0)) : SIZE_MAX;
}

settings_log::settings_log(const device_arguments& arguments, const std::string& side)
{
    if (arguments.has("air"))
        d_file.open(arguments.text("air") + "." + side);
    d_file.precision(12);
}

transmit_fifo::transmit_fifo(const device_arguments& arguments,
                             size_t depth,
                             size_t packet)
    : d_path(arguments.text("air", "/dev/null")),
      d_depth(depth),
      d_packet(packet),
      d_underflow_at(arguments.position("underflow_at")),
      d_stall_at(arguments.position("stall_at"))
{
}

transmit_fifo::~transmit_fifo() { drain(); } // NOLINT(bugprone-exception-escape)

void transmit_fifo::begin_burst(double rate, double delay)
{
    const std::lock_guard lock(d_mutex);
    d_in_burst = true;
    d_rate = rate;
    d_played_until = seconds_now() + delay;
}

void transmit_fifo::end_burst()
{
    const std::lock_guard lock(d_mutex);
    d_in_burst = false;
    d_ending = true;
}

void transmit_fifo::drain()
{
    const double now = seconds_now();
    if (now < d_played_until)
        return;
    const auto due = static_cast<size_t>((now - d_played_until) * d_rate);
    const size_t whole = (d_played + d_queue.size()) / d_packet * d_packet - d_played;
    const size_t count = std::min({ due, whole, d_stall_at - d_played });
    if (count > 0 && !d_air.is_open())
        d_air.open(d_path, std::ios::binary);
    const auto end = d_queue.begin() + static_cast<std::ptrdiff_t>(count);
    const std::vector<air_sample> played(d_queue.begin(), end);
    d_air.write(reinterpret_cast<const char*>(played.data()),
                static_cast<std::streamsize>(count * sizeof(air_sample)));
    d_air.flush();
    d_queue.erase(d_queue.begin(), end);

    const bool dry = due > whole && d_in_burst && d_played > 0;
    d_ran_dry |= (dry && !d_dry) || d_underflow_at - d_played < count;
    d_dry = dry;
    d_played += count;
    d_played_until =
        count < due ? now : d_played_until + static_cast<double>(count) / d_rate;
    if (d_ending && d_queue.empty()) {
        d_ending = false;
        d_out = true;
    }
}

size_t transmit_fifo::push(const void* const* buffers,
                           size_t channels,
                           size_t count,
                           double timeout)
{
    size_t done = 0;
    for (const double deadline = seconds_now() + timeout;; sleep_for(1e-3)) {
        const std::lock_guard lock(d_mutex);
        drain();
        for (; done < count && d_queue.size() < d_depth; done++) {
            air_sample& next = d_queue.emplace_back();
            for (size_t channel = 0; channel < channels; channel++)
                next[channel] = static_cast<const sample*>(buffers[channel])[done];
        }
        if (done == count || seconds_now() > deadline)
            return done;
    }
}

bool transmit_fifo::ran_dry()
{
    const std::lock_guard lock(d_mutex);
    return std::exchange(d_ran_dry, false);
}

bool transmit_fifo::burst_is_out()
{
    const std::lock_guard lock(d_mutex);
    drain();
    return std::exchange(d_out, false);
}

receive_fifo::receive_fifo(const device_arguments& arguments, size_t depth)
    : d_air(arguments.text("air"), std::ios::binary),
      d_noise(65521), // A prime, so that its repeats are no period of the frame's.
      d_depth(depth),
      d_overflow_at(arguments.position("overflow_at")),
      d_overflow_length(static_cast<size_t>(arguments.number("overflow_length", 1000))),
      d_pause_at(arguments.position("pause_at")),
      d_stall_at(arguments.position("stall_at")),
      d_pause(arguments.number("pause", 0.05)),
      d_realtime(arguments.has("realtime"))
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal;
    for (sample& value : d_noise)
        value = { normal(random), normal(random) };
}

void receive_fifo::start(double rate, double delay)
{
    d_rate = rate;
    d_heard_until = seconds_now() + delay;
}

bool receive_fifo::overflowed()
{
    double waiting = d_realtime ? (seconds_now() - d_heard_until) * d_rate : 0;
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
    hear(lost);
    return lost > 0;
}

size_t receive_fifo::pull(void* const* buffers, size_t channels, size_t room)
{
    if (d_position >= d_stall_at)
        return 0;
    const size_t count =
        std::min({ room, d_overflow_at - d_position, d_pause_at - d_position });
    hear(count);
    for (size_t channel = 0; channel < channels; channel++)
        for (size_t i = 0; i < count; i++)
            static_cast<sample*>(buffers[channel])[i] = d_heard[i][channel];
    sleep_for(d_heard_until - seconds_now());
    return count;
}

void receive_fifo::hear(size_t count)
{
    constexpr double turn_per_sample = 0.0628; // 0.01 cycles
    constexpr size_t garbage = 20000;
    d_heard.assign(count, {});
    d_air.read(reinterpret_cast<char*>(d_heard.data()),
               static_cast<std::streamsize>(count * sizeof(air_sample)));
    auto turn = std::polar(0.1, turn_per_sample * static_cast<double>(d_position));
    const auto step = std::polar(1.0, turn_per_sample);
    for (air_sample& x : d_heard) {
        x = { x[0] + sample(0, 0.8F) * x[1], sample(0, 0.7F) * x[0] + x[1] };
        const float noise = d_position < garbage ? 0.2F : 3e-4F;
        for (size_t rx = 0; rx < 2; rx++)
            x[rx] = x[rx] * sample(turn) + sample(0.004F, -0.003F) +
                    d_noise[(2 * d_position + rx) % d_noise.size()] * noise;
        turn *= step;
        d_position++;
    }
    d_heard_until += static_cast<double>(count) / d_rate;
}

} // namespace gr::stbc::sim
