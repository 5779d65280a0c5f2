// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/pilot_tracker.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

constexpr double expected_clock_offset = 30e-6;
//! The variance of a path's own phase change over one pair: half a degree, squared.
constexpr double path_wander = 7.6e-5;

} // namespace

pilot_tracker::pilot_tracker(const frame_layout& layout)
    : d_layout(layout), d_slope(layout.tones())
{
}

void pilot_tracker::start(const channel_estimate& estimate)
{
    d_gains = estimate.gains;
    for (size_t tone = 0; tone < d_gains.size(); tone++)
        for (gr_complex& gain : d_gains[tone])
            gain *= d_layout.sign[tone];
    d_phase = d_drift = 0;
    d_drift_information = 1 / (expected_clock_offset * expected_clock_offset);
    d_path_phase = d_path_variance = {};
    d_rotation.fill(1);
}

//! Samples from the middle of the training to the middle of a pair.
double pilot_tracker::elapsed(size_t pair) const
{
    return (static_cast<double>(pair) + 1.5) *
           static_cast<double>(d_layout.pair_length());
}

int pilot_tracker::slip(size_t pair) const
{
    const auto limit = static_cast<double>(d_layout.prefix);
    return static_cast<int>(std::clamp(d_drift * elapsed(pair), -limit, limit));
}

void pilot_tracker::set_slope(int slip)
{
    const double per_tone =
        2 * pi * (slip - d_drift * d_elapsed) / static_cast<double>(d_layout.fft_len);
    const gr_complex step = std::polar(1.0F, static_cast<float>(per_tone));
    const size_t half = d_slope.size() / 2;
    gr_complex turn = 1;
    for (size_t k = 0; k < half; k++) {
        turn *= step;
        d_slope[half + k] = turn;
        d_slope[half - 1 - k] = std::conj(turn);
    }
}

void pilot_tracker::update(size_t pair,
                           int slip,
                           const std::array<std::vector<gr_complex>, 4>& tones)
{
    d_elapsed = elapsed(pair);
    set_slope(slip);
    const auto& pilots = d_layout.pilots;
    const float scale = d_layout.polarity(pair) * std::sqrt(0.5F);

    // Each path's measured gain against its predicted one, at each pilot.
    std::array<tone_gains, 8> match{};
    std::array<gr_complex, 8> by_pilot{};
    std::array<double, 8> pilot_power{};
    std::array<double, 4> path_power{};
    gr_complex total = 0;
    double power = 1e-9, centre = 0;
    for (size_t i = 0; i < pilots.size(); i++) {
        const size_t tone = pilots[i];
        for (size_t path = 0; path < 4; path++) {
            const gr_complex first = tones[path & 2][tone],
                             second = tones[path | 1][tone];
            const gr_complex measured =
                (path % 2 == 0 ? first + second : first - second) * scale;
            match[i][path] = measured * std::conj(d_gains[tone][path] * d_rotation[path] *
                                                  d_slope[tone]);
            by_pilot[i] += match[i][path];
            pilot_power[i] += std::norm(d_gains[tone][path]);
            path_power[path] += std::norm(d_gains[tone][path]);
        }
        total += by_pilot[i];
        power += pilot_power[i];
        centre += pilot_power[i] * d_layout.frequency[tone];
    }
    centre /= power;
    const float common = std::arg(total);
    const gr_complex back = std::polar(1.0F, -common);

    // A phase measured on a gain of power p has variance 1 / 2p.
    const double lever = -2 * pi * d_elapsed / static_cast<double>(d_layout.fft_len);
    double pull = 0;
    for (size_t i = 0; i < pilots.size(); i++) {
        const double arm = lever * (d_layout.frequency[pilots[i]] - centre);
        pull += 2 * arm * (by_pilot[i] * back).imag();
        d_drift_information += 2 * arm * arm * pilot_power[i];
    }
    const double change = pull / d_drift_information;
    d_drift += change;
    d_phase += common - change * lever * centre;
    set_slope(slip);

    for (size_t path = 0; path < 4; path++) {
        gr_complex sum = 0;
        for (size_t i = 0; i < pilots.size(); i++)
            sum += match[i][path];
        double& variance = d_path_variance[path];
        variance = 1 / (1 / (variance + path_wander) + 2 * path_power[path]);
        d_path_phase[path] += std::clamp(2 * variance * (sum * back).imag(), -1.0, 1.0);
        d_rotation[path] =
            std::polar(1.0F, static_cast<float>(d_phase + d_path_phase[path]));
    }
}

void pilot_tracker::data_gains(size_t antennas, gr_complex* out) const
{
    for (const size_t tone : d_layout.data)
        for (size_t path = 0; path < 2 * antennas; path++)
            *out++ = d_gains[tone][path] * d_rotation[path] * d_slope[tone];
}

} // namespace gr::stbc::link
