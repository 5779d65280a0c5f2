// SPDX-License-Identifier: GPL-3.0-or-later
#include "bench.h"
#include <algorithm>
#include <stdexcept>

namespace gr::stbc::sim {
namespace {

constexpr double two_pi = 2 * M_PI;
//! Each antenna's, at link_tx's usual peak.
constexpr double usual_rms = 0.175;
//! At its highest gain, the amplifier's mean power is this far below saturation.
constexpr double least_backoff_db = 5;
//! An AD9361's error, which its data sheet puts 40 dB below the signal at best.
constexpr float transmit_error = 0.01F;
//! The receiver's noise at a gain of 0, in dB above full scale.
constexpr double noise_floor_db = -85;
//! No source gives a figure. This one leaves the path to decide the result.
constexpr double usual_leakage_db = -35;
//! Cycles a sample. At 1 MS/s the room is a new one about twice a second.
constexpr double slow_doppler = 2e-6;
//! Samples between the room's moves. It turns by under a milliradian in that time.
constexpr size_t room_step = 64;

float amplitude(double db) { return static_cast<float>(std::pow(10, db / 20)); }

} // namespace

const sample* noise_table::run()
{
    if (d_values.empty()) {
        std::normal_distribution<float> normal(0, std::sqrt(0.5F));
        d_values.resize(size_t{ 1 } << 18);
        for (sample& value : d_values)
            value = { normal(d_random), normal(d_random) };
    }
    return &d_values[d_random() % (d_values.size() - longest_run)];
}

// Rapp's curve, with a smoothness of 2.
void power_amplifier::apply(air_samples& samples, const gains_db& gains)
{
    const double saturation_db = d_most_gain + least_backoff_db;
    const float scale = amplitude(saturation_db - d_gain_at_0_db) * std::sqrt(0.5F);
    for (size_t tx = 0; tx < 2; tx++) {
        const float drive =
            amplitude(gains[tx] - saturation_db) / static_cast<float>(usual_rms);
        const sample* noise = nullptr;
        for (size_t i = 0; i < samples.size(); i++) {
            noise = i % noise_table::longest_run == 0 ? d_noise.run() : noise + 1;
            const sample x = samples[i][tx] * drive * (1.0F + transmit_error * *noise);
            const float power = std::norm(x);
            samples[i][tx] = x * (scale / std::sqrt(std::sqrt(1 + power * power)));
        }
    }
}

bench::bench(const device_arguments& arguments)
    : d_leakage(amplitude(arguments.number("leakage", usual_leakage_db))),
      d_doppler(arguments.text("room") == "moving" ? slow_doppler : 0),
      d_mistuning(arguments.number("mistuned", 0)),
      d_mirrored(arguments.has("mirrored")),
      d_delayed(
          static_cast<size_t>(std::clamp(arguments.number("misaligned", 0), 0.0, 1e6)))
{
    const std::string room = arguments.text("room", "indoor");
    if (room == "cables") {
        d_still[0] = { 1.414F, 0, 0, 1.414F, 1.414F, 0, 0, 1.414F };
    } else if (room == "indoor" || room == "moving") {
        // Made up, to have unit power and a condition number of about 7 dB on the
        // first two antennas.
        d_still[0] = { { { 1.0F, 0.2F },
                         { 0.5F, 0.6F },
                         { -0.2F, 0.8F },
                         { 0.7F, 0.7F },
                         { 0.3F, -0.8F },
                         { 0.9F, 0.3F },
                         { -0.7F, -0.6F },
                         { 0.1F, -0.9F } } };
        d_still[1] = { { { 0.1F, -0.3F },
                         { -0.3F, 0.2F },
                         { 0.3F, 0.1F },
                         { 0.2F, -0.3F },
                         { 0.3F, 0.2F },
                         { -0.1F, 0.3F },
                         { 0.2F, -0.3F },
                         { 0.3F, 0.2F } } };
        d_still[3] = { { { -0.2F, 0.1F },
                         { 0.1F, 0.2F },
                         { 0.2F, -0.2F },
                         { -0.1F, -0.1F },
                         { 0.1F, -0.2F },
                         { 0.2F, 0.1F },
                         { -0.1F, 0.2F },
                         { -0.2F, -0.1F } } };
    } else if (room != "none") {
        throw std::invalid_argument("room must be indoor, moving, cables or none");
    }
    const float path = amplitude(-arguments.number("loss", 0));
    for (paths& tap : d_still) {
        if (arguments.has("swapped"))
            std::swap_ranges(tap.begin(), tap.begin() + 2, tap.begin() + 2);
        for (size_t i = 0; i < tap.size(); i++)
            tap[i] *= i % 2 == arguments.position("dead_tx") ||
                              i / 2 == arguments.position("dead_rx")
                          ? 0
                          : path;
    }
}

// Each path has a Doppler shift of its own, as from directions a golden angle apart.
void bench::move_room()
{
    constexpr double golden_angle = 2.39996;
    const double turn = two_pi * d_doppler * static_cast<double>(d_position);
    for (size_t i = 0; i < 2 * most_receivers * taps; i++) {
        // By pair of receivers, then by tap.
        const size_t tap = i / 4 % taps, path = i / (4 * taps) * 4 + i % 4;
        d_room[tap][path] =
            d_still[tap][path] *
            sample(
                std::polar(1.0, turn * std::cos(golden_angle * static_cast<double>(i))));
    }
    // Each transmitter leaks most into the receiver beside it.
    for (size_t i = 0; i < 2 * most_receivers; i++)
        d_room[0][i] += d_leakage * (i / 2 == i % 2 ? sample(0, 1.3F) : sample(0.55F));
}

heard_sample bench::through_room(const air_sample& x, size_t receivers)
{
    std::copy_backward(d_history.begin(), d_history.end() - 1, d_history.end());
    d_history[0] = x;
    heard_sample y{};
    for (size_t tap = 0; tap < taps; tap++)
        for (size_t path = 0; path < 2 * receivers; path++)
            y[path / 2] += d_room[tap][path] * d_history[tap][path % 2];
    return y;
}

//! The faults of the second receiver.
sample bench::spoil(sample y)
{
    if (d_mistuning != 0)
        y *= sample(
            std::polar(1.0, two_pi * d_mistuning * static_cast<double>(d_position)));
    if (!d_delayed.empty()) {
        d_delayed.push_back(y);
        y = d_delayed.front();
        d_delayed.pop_front();
    }
    return d_mirrored ? std::conj(y) : y;
}

void bench::apply(const air_samples& sent,
                  const gains_db& gains,
                  size_t receivers,
                  heard_samples& heard)
{
    std::array<float, most_receivers> level{};
    for (size_t rx = 0; rx < receivers; rx++)
        level[rx] = amplitude(noise_floor_db + gains[rx]);
    std::array<const sample*, most_receivers> noise{};
    for (size_t i = 0; i < sent.size(); i++, d_position++) {
        if (d_position == 0 || (d_doppler > 0 && d_position % room_step == 0))
            move_room();
        heard_sample y = through_room(sent[i], receivers);
        y[1] = spoil(y[1]);
        for (size_t rx = 0; rx < receivers; rx++) {
            noise[rx] = i % noise_table::longest_run == 0 ? d_noise.run() : noise[rx] + 1;
            const sample z = (y[rx] + *noise[rx]) * level[rx];
            heard[i][rx] = { std::clamp(z.real(), -1.0F, 1.0F),
                             std::clamp(z.imag(), -1.0F, 1.0F) };
        }
    }
}

} // namespace gr::stbc::sim
