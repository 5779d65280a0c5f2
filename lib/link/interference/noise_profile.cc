// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/noise_profile.h"
#include "core/util/median.h"
#include <boost/math/special_functions/sinc.hpp>
#include <numeric>

namespace gr::stbc::link {
namespace {

//! Each frame gives a subcarrier two values or more, so four frames are enough to judge
//! by.
constexpr size_t least_frames = 4, remembered_frames = 32;
//! Distortion follows the signal, and can be a few times higher on the strongest
//! subcarriers.
constexpr float over_the_median = 10;
//! No scheme notices a weaker one.
constexpr double least_power_db = -45;

} // namespace

bool noise_profile::add(const channel_estimate& estimate)
{
    const std::vector<float>& noise = estimate.subcarrier_noise;
    const auto peak = std::max_element(noise.begin(), noise.end());
    const bool is_new =
        *peak > 2 * d_noise[peak - noise.begin()] &&
        10 * std::log10(*peak / signal_power(estimate.gains)) > least_power_db &&
        *peak > over_the_median * median(noise);
    d_frames = std::min(d_frames + 1, remembered_frames);
    const float share = 1 / static_cast<float>(d_frames);
    for (size_t subcarrier = 0; subcarrier < d_noise.size(); subcarrier++)
        d_noise[subcarrier] +=
            share * (estimate.subcarrier_noise[subcarrier] - d_noise[subcarrier]);
    d_signal += share * (signal_power(estimate.gains) - d_signal);
    return is_new;
}

std::optional<spur_reading> noise_profile::spur(double carrier_offset) const
{
    const auto peak = static_cast<size_t>(
        std::max_element(d_noise.begin(), d_noise.end()) - d_noise.begin());
    const float total = std::accumulate(d_noise.begin(), d_noise.end(), 0.0F),
                subcarriers = static_cast<float>(d_noise.size());
    // The first test is implied by the next, nearly always, and spares finding the
    // median.
    if (d_frames < least_frames || d_noise[peak] < 3 * total / subcarriers)
        return std::nullopt;
    const float floor = median(d_noise);
    const double power_db = 10 * std::log10((total - floor * subcarriers) / d_signal);
    if (!(d_noise[peak] > over_the_median * floor && power_db > least_power_db))
        return std::nullopt;

    // A spur between two subcarriers has an amplitude on each inversely as its distance.
    const auto amplitude = [&](size_t subcarrier) {
        const bool adjoins =
            subcarrier < d_noise.size() &&
            std::abs(d_layout.frequency[subcarrier] - d_layout.frequency[peak]) <= 1;
        return adjoins ? std::sqrt(std::max(d_noise[subcarrier] - floor, 0.0F)) : 0;
    };
    const double above = amplitude(peak + 1), below = amplitude(peak - 1);
    const double fraction =
        (above > below ? above : -below) / (std::max(above, below) + amplitude(peak));
    return spur_reading{ (d_layout.frequency[peak] + fraction) /
                                 static_cast<double>(d_layout.fft_len) +
                             carrier_offset,
                         power_db };
}

bool noise_profile::rules_out(double frequency, double power) const
{
    const double place =
        std::remainder(frequency, 1.0) * static_cast<double>(d_layout.fft_len);
    const float floor = median(d_noise);
    double share = 0, excess = 0;
    for (size_t subcarrier = 0; subcarrier < d_noise.size(); subcarrier++)
        if (const double distance = std::abs(d_layout.frequency[subcarrier] - place);
            distance < 1) {
            share += std::pow(boost::math::sinc_pi(pi * distance), 2);
            excess += d_noise[subcarrier] - floor;
        }
    // Two subcarriers hold 0.8 of a spur between them, and a band's last subcarrier 0.4
    // of one beside it. The average takes a dozen frames to show a third of a new spur.
    return share > 0.3 && excess < share * power / 3;
}

std::vector<float> noise_profile::relative() const
{
    std::vector<float> ratios(d_noise.size(), 1);
    if (spur(0)) {
        const float mean = std::accumulate(d_noise.begin(), d_noise.end(), 0.0F) /
                           static_cast<float>(d_noise.size());
        // A few frames can leave a subcarrier looking quieter than it is.
        const float floor = std::max(median(d_noise), 1e-6F * mean);
        for (size_t subcarrier = 0; subcarrier < ratios.size(); subcarrier++)
            ratios[subcarrier] = std::max(d_noise[subcarrier], floor) / mean;
    }
    return ratios;
}

} // namespace gr::stbc::link
