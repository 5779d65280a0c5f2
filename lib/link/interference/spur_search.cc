// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/spur_search.h"
#include <gnuradio/fft/window.h>
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! Bins each side of a tone that Hann's window lifts above -40 dB.
constexpr size_t main_lobe = 3;
//! Bins each side that a peak is compared with: a subcarrier spacing, or ten lines of
//! idle frames.
constexpr size_t neighbourhood = 64;
//! A bin of noise passes this once in e^30. At a band's edge, half the neighbours are
//! empty.
constexpr float over_the_mean = 30;
//! The lines of a comb come from fields of 160 samples or less, so neighbours are alike.
constexpr float over_the_next = 4;
//! Of the samples' power. What is weaker harms no scheme, and may be just rounding.
constexpr float least_share = 1e-4F;

} // namespace

spur_search::spur_search()
    : d_fft(window), d_taper(fft::window::hann(window)), d_power(window)
{
}

const gr_complex* spur_search::tapered(const gr_complex* samples)
{
    gr_complex* in = d_fft.get_inbuf();
    remove_mean(in, samples, window);
    // Not VOLK's, whose ORC kernel leaves the caller's thread flushing subnormals to
    // zero.
    for (size_t i = 0; i < window; i++)
        in[i] *= d_taper[i];
    return in;
}

//! In bins, with a fraction.
std::optional<double> spur_search::find_peak() const
{
    // DC is the channel estimator's business.
    const auto peak = static_cast<size_t>(
        std::max_element(d_power.begin() + main_lobe, d_power.end() - main_lobe + 1) -
        d_power.begin());
    const auto at = [&](size_t bin) { return d_power[bin % window]; };
    float sum = 0, next = 0;
    for (size_t away = main_lobe + 1; away <= neighbourhood; away++) {
        sum += at(peak + away) + at(peak - away);
        next = std::max({ next, at(peak + away), at(peak - away) });
    }
    const float top = at(peak), below = at(peak - 1), above = at(peak + 1);
    if (!(top > over_the_mean * sum / (2 * (neighbourhood - main_lobe)) &&
          top > over_the_next * next && top > least_share &&
          top >= std::max(below, above)))
        return std::nullopt;
    // This is exact for one tone under Hann's window.
    const double low = std::sqrt(below), high = std::sqrt(above);
    return static_cast<double>(peak) +
           2 * (high - low) / (low + 2 * std::sqrt(top) + high);
}

std::optional<spur> spur_search::find(const sample_buffer& samples, uint64_t first)
{
    // Each antenna counts by its share of its own power, whatever its gain.
    std::fill(d_power.begin(), d_power.end(), 0);
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        const float energy = ops::energy(tapered(samples.at(rx, first)), window);
        if (!(energy > 1e-30F))
            continue;
        d_fft.execute();
        const gr_complex* bins = d_fft.get_outbuf();
        const float scale = 1 / (energy * window);
        for (size_t bin = 0; bin < window; bin++)
            d_power[bin] += scale * std::norm(bins[bin]);
    }
    const std::optional<double> peak = find_peak();
    if (!peak)
        return std::nullopt;

    spur found{ std::remainder(*peak / window, 1.0), {}, 0 };
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        gr_complex* rotated = d_fft.get_outbuf();
        ops::rotate(rotated, tapered(samples.at(rx, first)), 0, -found.frequency, window);
        found.amplitude[rx] =
            2.0F * mean_of(rotated, window); // The taper's mean is a half.
        // The mean of its square is 3/8.
        const double power = ops::energy(rotated, window) / (0.375 * window);
        if (power > 0)
            found.share = std::max(found.share, std::norm(found.amplitude[rx]) / power);
    }
    return found;
}

} // namespace gr::stbc::link
