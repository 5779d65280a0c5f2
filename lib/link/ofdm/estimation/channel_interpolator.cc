// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/channel_interpolator.h"
#include "core/util/median.h"

namespace gr::stbc::link {
namespace {

//! A sounding's noise comes from 34 values or more, so chance all but never doubles it.
constexpr double burst_ratio = 2;
//! Terms with less than this many times the noise say nothing of how the channel moves.
constexpr double clear_of_noise = 1.5;
//! A subcarrier's noise stands out at this many deviations, as one clean subcarrier in
//! 10,000 does.
constexpr double spur_deviations = 6;
//! A round leaves a noisy subcarrier a third or less of its hold on the fit.
constexpr int most_rounds = 4;

//! Rotates `later` to the phase of `earlier`.
void align(const std::vector<tone_gains>& earlier, std::vector<tone_gains>& later)
{
    gr_complex product = 0;
    for (size_t subcarrier = 0; subcarrier < later.size(); subcarrier++)
        for (size_t path = 0; path < 4; path++)
            product += earlier[subcarrier][path] * std::conj(later[subcarrier][path]);
    const gr_complex back = std::polar(1.0F, std::arg(product));
    for (tone_gains& subcarrier : later)
        rotate(subcarrier, back);
}

//! Sets antenna `rx` of `out` to `scale` times the weighted sum of the soundings.
void combine(const std::vector<std::vector<tone_gains>>& soundings,
             const wiener_interpolator::taps& taps,
             float scale,
             size_t rx,
             std::vector<tone_gains>& out)
{
    std::array<const tone_gains*, wiener_interpolator::window> in{};
    for (size_t tap = 0; tap < taps.count; tap++)
        in[tap] = soundings[taps.first + tap].data();
    for (size_t i = 0; i < out.size(); i++) {
        std::array<float, 4> sum{};
        for (size_t tap = 0; tap < taps.count; tap++)
            for (size_t k = 0; k < sum.size(); k++)
                sum[k] += taps.weights[tap] * parts(in[tap][i])[4 * rx + k];
        for (size_t k = 0; k < sum.size(); k++)
            parts(out[i])[4 * rx + k] = scale * sum[k];
    }
}

} // namespace

channel_interpolator::channel_interpolator(const frame_layout& layout)
    : d_subcarriers(layout.subcarriers()), d_smoother(layout)
{
}

void channel_interpolator::fit(std::vector<sounding> soundings)
{
    d_times.clear();
    for (size_t i = 0; i < soundings.size(); i++) {
        d_times.push_back(soundings[i].time);
        if (i > 0)
            align(soundings[i - 1].gains, soundings[i].gains);
    }
    smooth(soundings);
    std::vector<sounding> cleaned;
    for (int round = 0;
         round < most_rounds && discount_noisy_subcarriers(soundings, cleaned);
         round++)
        smooth(cleaned);
}

void channel_interpolator::smooth(const std::vector<sounding>& soundings)
{
    d_terms.resize(soundings.size());
    d_smoothed.resize(soundings.size());
    for (size_t i = 0; i < soundings.size(); i++)
        d_smoother.analyse(soundings[i].gains, d_terms[i]);
    for (size_t rx = 0; rx < max_antennas; rx++) {
        measure_noise(rx);
        d_antennas[rx].kept = 0;
        if (!d_antennas[rx].silent) {
            fit_in_time(rx);
            choose_terms(rx);
        }
    }
    for (size_t i = 0; i < soundings.size(); i++)
        d_smoother.synthesise(
            d_terms[i], { d_antennas[0].kept, d_antennas[1].kept }, d_smoothed[i]);
}

// The last third of the terms is of delays twice as far out as the prefix reaches.
void channel_interpolator::measure_noise(size_t rx)
{
    antenna& a = d_antennas[rx];
    const size_t quiet = d_subcarriers / 3;
    a.noises.clear();
    double signal = 0;
    for (const auto& terms : d_terms) {
        double noise = 0;
        for (size_t term = 0; term < d_subcarriers; term++)
            (term < d_subcarriers - quiet ? signal : noise) +=
                antenna_power(terms[term], rx);
        a.noises.push_back(noise / static_cast<double>(quiet));
    }
    signal /= static_cast<double>(d_subcarriers * d_terms.size());
    // The estimator has scaled the training's noise to 1, so this is nothing at all.
    a.silent = !(signal > 1e-12 && signal < 1e30);
    for (double& noise : a.noises)
        noise = std::max(noise, least_noise * signal);

    const double middle = median(a.noises);
    const auto ordinary = [&](double noise) {
        return noise <= burst_ratio * middle && noise >= middle / burst_ratio;
    };
    double sum = 0, count = 0;
    for (const double noise : a.noises) {
        sum += ordinary(noise) ? noise : 0;
        count += ordinary(noise) ? 1 : 0;
    }
    a.noise = sum / count;
    std::replace_if(a.noises.begin(), a.noises.end(), ordinary, a.noise);
}

// A step in the receiver's gain would pass for violent motion, so each sounding's level
// is taken out here, and put back by level_at().
void channel_interpolator::fit_in_time(size_t rx)
{
    antenna& a = d_antennas[rx];
    const size_t count = d_terms.size();
    std::vector<double> snr(d_subcarriers);
    for (size_t i = 0; i < count; i++)
        for (size_t term = 0; term < d_subcarriers; term++)
            snr[term] += antenna_power(d_terms[i][term], rx) /
                         (a.noises[i] * static_cast<double>(count));
    const size_t strong =
        std::max<size_t>(subcarrier_smoother::terms_worth(snr, clear_of_noise), 1);

    std::vector<double> energies;
    for (const auto& terms : d_terms) {
        double& energy = energies.emplace_back(a.noise * static_cast<double>(strong));
        for (size_t term = 0; term < strong; term++)
            energy += antenna_power(terms[term], rx);
    }
    const double usual = median(energies);
    std::vector<wiener_interpolator::sounding> series;
    a.levels.clear();
    for (size_t i = 0; i < count; i++) {
        const float level = a.levels.emplace_back(std::sqrt(energies[i] / usual));
        auto& values = series
                           .emplace_back(wiener_interpolator::sounding{
                               d_times[i], a.noises[i] / (level * level), {} })
                           .values;
        values.reserve(2 * strong);
        for (size_t term = 0; term < d_subcarriers; term++)
            for (const size_t path : { 2 * rx, 2 * rx + 1 }) {
                d_terms[i][term][path] *= 1 / level;
                if (term < strong)
                    values.push_back(d_terms[i][term][path]);
            }
    }
    a.filter.fit(series);
}

// By Mallows' Cp, as in subcarrier_smoother, on the terms as filtering in time leaves
// them.
void channel_interpolator::choose_terms(size_t rx)
{
    antenna& a = d_antennas[rx];
    std::vector<double> energy(d_subcarriers);
    std::vector<tone_gains> filtered(d_subcarriers);
    double noise = 0;
    for (const double time : d_times) {
        const wiener_interpolator::taps taps = a.filter.at(time);
        combine(d_terms, taps, 1, rx, filtered);
        for (size_t term = 0; term < d_subcarriers; term++)
            energy[term] += antenna_power(filtered[term], rx);
        noise += taps.noise;
    }
    a.kept = subcarrier_smoother::terms_worth(energy, 2 * noise);
}

// Weighted least squares by iteration: a noisy subcarrier's measurements are drawn toward
// the fit, in proportion to its noise, and the fit is made again.
bool channel_interpolator::discount_noisy_subcarriers(
    const std::vector<sounding>& measured, std::vector<sounding>& cleaned)
{
    std::vector<prediction> fitted(measured.size());
    std::vector<float> residual(d_subcarriers);
    double samples = 0;
    for (size_t i = 0; i < measured.size(); i++) {
        predict(d_times[i], fitted[i]);
        for (size_t rx = 0; rx < max_antennas; rx++) {
            if (d_antennas[rx].silent)
                continue;
            const auto weight = static_cast<float>(1 / d_antennas[rx].noises[i]);
            samples += 2;
            for (size_t subcarrier = 0; subcarrier < d_subcarriers; subcarrier++)
                for (const size_t path : { 2 * rx, 2 * rx + 1 })
                    residual[subcarrier] +=
                        weight * std::norm(measured[i].gains[subcarrier][path] -
                                           fitted[i].gains[subcarrier][path]);
        }
    }
    // Each sample's noise is 1 here, unless least_noise has raised it.
    const double ordinary = std::max<double>(median(residual), samples / 2);
    d_subcarrier_noise.assign(d_subcarriers, 1);
    bool found = false;
    for (size_t subcarrier = 0; subcarrier < d_subcarriers; subcarrier++)
        if (samples > 0 && residual[subcarrier] >
                               ordinary * (1 + spur_deviations / std::sqrt(samples))) {
            d_subcarrier_noise[subcarrier] =
                static_cast<float>(residual[subcarrier] / ordinary);
            found = true;
        }
    if (!found)
        return false;
    cleaned = measured;
    for (size_t i = 0; i < measured.size(); i++)
        for (size_t subcarrier = 0; subcarrier < d_subcarriers; subcarrier++)
            for (size_t path = 0; path < 4; path++) {
                const gr_complex fit = fitted[i].gains[subcarrier][path];
                cleaned[i].gains[subcarrier][path] =
                    fit + (measured[i].gains[subcarrier][path] - fit) /
                              d_subcarrier_noise[subcarrier];
            }
    return true;
}

float channel_interpolator::level_at(size_t rx, double time) const
{
    const std::vector<float>& levels = d_antennas[rx].levels;
    const auto next = static_cast<size_t>(
        std::lower_bound(d_times.begin() + 1, d_times.end() - 1, time) - d_times.begin());
    const double share = (time - d_times[next - 1]) / (d_times[next] - d_times[next - 1]);
    return levels[next - 1] + (levels[next] - levels[next - 1]) *
                                  static_cast<float>(std::clamp(share, 0.0, 1.0));
}

void channel_interpolator::predict(double time, prediction& out)
{
    out.gains.resize(d_subcarriers);
    for (size_t rx = 0; rx < max_antennas; rx++) {
        antenna& a = d_antennas[rx];
        if (a.silent) {
            combine(d_smoothed, {}, 0, rx, out.gains);
            out.noise[rx] = INFINITY;
            continue;
        }
        const wiener_interpolator::taps taps = a.filter.at(time);
        const float level = level_at(rx, time);
        combine(d_smoothed, taps, level, rx, out.gains);
        // Each antenna sends half the energy, so a subcarrier gains one path's error as
        // noise.
        out.noise[rx] = static_cast<float>(
            a.noise + taps.error * level * level * static_cast<double>(a.kept) /
                          static_cast<double>(d_subcarriers));
    }
}

} // namespace gr::stbc::link
