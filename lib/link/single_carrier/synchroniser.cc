// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/synchroniser.h"

namespace gr::stbc::link::single_carrier {
namespace {

//! Half a symbol apart.
constexpr size_t lags = 4 * search_reach + 1;

//! By lag, the share of an antenna's energy that the preamble explains.
using profile = std::array<float, lags>;

//! Minus the logarithm of that share's chance in noise, but for a factor that varies
//! slowly.
float evidence(float share)
{
    return -static_cast<float>(preamble_length - 2) *
           std::log(1 - std::min(share, 0.999F));
}

//! In noise, the sum over the antennas has a gamma distribution, and passes this once in
//! 10^9.
float least_evidence(size_t antennas)
{
    return 19.5F + 4.7F * static_cast<float>(antennas);
}

//! A wrong carrier explains half as much at most, so no other need be tried.
constexpr float unrivalled_share = 0.6F;

profile profile_of(const matched_filter& filter, size_t rx)
{
    constexpr size_t span = preamble_length + 2 * search_reach;
    profile shares{};
    alignas(64) std::array<gr_complex, span> y;
    for (size_t half = 0; half < 2; half++) {
        filter.read(rx,
                    0.5 * static_cast<double>(half) - search_reach,
                    y.size() - half,
                    y.data());
        // In double, since silence may follow a strong signal.
        std::array<double, span + 1> energy_before{};
        for (size_t i = 0; i + half < y.size(); i++)
            energy_before[i + 1] = energy_before[i] + std::norm(y[i]);
        for (size_t lag = half; lag < lags; lag += 2) {
            const size_t first = lag / 2;
            const auto energy =
                static_cast<float>(energy_before[first + preamble_length] -
                                   energy_before[first]) *
                preamble_length / 2;
            for (Index tx = 0; tx < 2 && energy > 0; tx++)
                shares[lag] += std::norm(ops::correlate(
                                   &y[first], &preamble()(0, tx), preamble_length)) /
                               energy;
        }
    }
    return shares;
}

size_t highest(const profile& values)
{
    return static_cast<size_t>(std::max_element(values.begin(), values.end()) -
                               values.begin());
}

//! In symbols, from a parabola through the lag and its neighbours.
double delay_at(const profile& shares, size_t lag)
{
    const double before = std::sqrt(shares[lag - 1]), at = std::sqrt(shares[lag]),
                 after = std::sqrt(shares[lag + 1]);
    const double bend = 2 * at - before - after;
    const double fraction =
        bend > 0 ? std::clamp((after - before) / (2 * bend), -0.5, 0.5) : 0;
    return (static_cast<double>(lag) + fraction) / 2 - search_reach;
}

struct trial {
    float evidence = 0, best_share = 0;
    symbol_timing timing;
};

//! An antenna that hears the preamble clearly has its own delay, and the rest share one.
trial try_loaded(const matched_filter& filter)
{
    by_antenna<profile> shares{};
    profile all{};
    for (size_t rx = 0; rx < filter.antennas(); rx++) {
        shares[rx] = profile_of(filter, rx);
        for (size_t lag = 0; lag < lags; lag++)
            all[lag] += shares[rx][lag];
    }
    const auto is_inside = [](size_t lag) { return lag > 0 && lag + 1 < lags; };
    const size_t common = highest(all);
    trial found;
    for (size_t rx = 0; rx < filter.antennas() && is_inside(common); rx++) {
        const size_t own = highest(shares[rx]);
        const bool clear =
            is_inside(own) && evidence(shares[rx][own]) > least_evidence(1);
        found.evidence += evidence(shares[rx][clear ? own : common]);
        found.best_share = std::max(found.best_share, shares[rx][common]);
        found.timing.delay[rx] =
            clear ? delay_at(shares[rx], own) : delay_at(all, common);
    }
    return found;
}

} // namespace

std::optional<acquisition> synchronise(const sample_buffer& samples,
                                       const repeat_detector::candidate& candidate,
                                       matched_filter& filter)
{
    matched_filter::tuning tuning{ candidate.position };
    const size_t length = longest_head * filter.oversample();
    ops::buffer centred(length);
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        tuning.dc[rx] =
            remove_mean(centred.data(), samples.at(rx, tuning.origin), length);
        const float energy = ops::energy(centred.data(), length);
        tuning.scale[rx] =
            energy < least_energy ? 0 : std::sqrt(static_cast<float>(length) / energy);
    }
    trial best;
    double frequency = 0;
    for (const double turns : { 0, 1, -1 }) {
        tuning.frequency = candidate.frequency + turns / period;
        filter.load(samples, tuning, preamble_length, search_reach);
        if (const trial next = try_loaded(filter); next.evidence > best.evidence) {
            best = next;
            frequency = tuning.frequency;
        }
        if (best.best_share > unrivalled_share)
            break;
    }
    const float least = least_evidence(samples.antennas());
    if (best.evidence < least)
        return std::nullopt;
    tuning.frequency = frequency;
    return acquisition{ tuning, best.timing, best.evidence > 2 * least };
}

} // namespace gr::stbc::link::single_carrier
