// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/spur_canceller.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! A spur, its image and two harmonics. Each costs time on every sample.
constexpr size_t most_spurs = 4;
//! The loop settles in 8 steps, or 2,048 samples. Its notch takes out 1/4,096 of the
//! signal.
constexpr float amplitude_gain = 1.0F / 8;
//! Critical damping.
constexpr float frequency_gain = amplitude_gain * amplitude_gain / 4;
//! A tone that is not this far above the loop's own jitter has gone.
constexpr float least_lock = 3;

void subtract(gr_complex* samples,
              gr_complex amplitude,
              const gr_complex* phasor,
              size_t count)
{
    // Not VOLK's, which rounds a run's tail differently from its body.
    for (size_t i = 0; i < count; i++)
        samples[i] -= amplitude * phasor[i];
}

gr_complex rotation(double frequency, size_t samples)
{
    return gr_complex(std::polar(1.0, 2 * pi * frequency * static_cast<double>(samples)));
}

} // namespace

void spur_canceller::lock::tune()
{
    phasor.assign(step, 1);
    ops::rotate(phasor.data(), phasor.data(), 0, tone.frequency, step);
}

void spur_canceller::clean(sample_buffer& samples)
{
    while (!d_locks.empty() && d_cleaned < samples.end()) {
        const size_t within = d_cleaned % step,
                     count = std::min<uint64_t>(step - within, samples.end() - d_cleaned);
        for (const lock& l : d_locks)
            for (size_t rx = 0; rx < samples.antennas(); rx++)
                subtract(samples.at(rx, d_cleaned),
                         l.tone.amplitude[rx],
                         &l.phasor[within],
                         count);
        d_cleaned += count;
        if (within + count == step)
            update(samples, d_cleaned - step);
    }
    d_cleaned = samples.end();
}

void spur_canceller::update(const sample_buffer& samples, uint64_t first)
{
    for (lock& l : d_locks)
        update(l, samples, first);
    for (size_t rx = 0; rx < samples.antennas(); rx++)
        d_dc[rx] += amplitude_gain * (mean_of(samples.at(rx, first), step) - d_dc[rx]);
    d_locks.erase(std::remove_if(
                      d_locks.begin(),
                      d_locks.end(),
                      [](const lock& l) { return !(l.power() > least_lock * l.jitter); }),
                  d_locks.end());
}

void spur_canceller::update(lock& l, const sample_buffer& samples, uint64_t first) const
{
    // DC can be far stronger than the tone, and a step is too short to keep the two
    // apart.
    const gr_complex leakage = std::conj(mean_of(l.phasor.data(), step));
    float lead = 0, error_power = 0;
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        const gr_complex error =
            ops::correlate(samples.at(rx, first), l.phasor.data(), step) / float{ step } -
            d_dc[rx] * leakage;
        gr_complex& amplitude = l.tone.amplitude[rx];
        lead += (error * std::conj(amplitude)).imag();
        error_power += std::norm(error);
        amplitude =
            (amplitude + amplitude_gain * error) * rotation(l.tone.frequency, step);
    }
    l.jitter += amplitude_gain * (error_power * amplitude_gain / 2 - l.jitter);
    l.tone.frequency +=
        frequency_gain * std::clamp(lead / l.power(), -1.0F, 1.0F) / (2 * pi * step);
    l.tune();
}

bool spur_canceller::adopt(sample_buffer& samples, const spur& found)
{
    static_assert(spur_search::window % step == 0 && sample_buffer::origin % step == 0);
    const uint64_t first = samples.end() - spur_search::window;
    // What a jump in its phase leaves of a known tone is for its own loop to remove.
    const auto known = std::find_if(d_locks.begin(), d_locks.end(), [&](const lock& l) {
        return std::abs(std::remainder(l.tone.frequency - found.frequency, 1.0)) <
               2.0 / spur_search::window;
    });
    if (known != d_locks.end() || d_locks.size() == most_spurs)
        return false;

    lock& l = d_locks.emplace_back(lock{ found, {} });
    l.tune();
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        for (uint64_t at = first; at < samples.end(); at += step) {
            subtract(samples.at(rx, at), l.tone.amplitude[rx], l.phasor.data(), step);
            l.tone.amplitude[rx] *= rotation(l.tone.frequency, step);
        }
        d_dc[rx] = mean_of(samples.at(rx, first), spur_search::window);
    }
    return true;
}

std::optional<spur> spur_canceller::strongest() const
{
    const auto found = std::max_element(
        d_locks.begin(), d_locks.end(), [](const lock& a, const lock& b) {
            return a.power() < b.power();
        });
    return found == d_locks.end() ? std::nullopt : std::optional(found->tone);
}

} // namespace gr::stbc::link
