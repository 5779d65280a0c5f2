// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/noise_profile.h"
#include "core/util/median.h"
#include <boost/math/special_functions/sinc.hpp>

namespace gr::stbc::link {
namespace {

//! Each frame gives a subcarrier two values or more, so four frames are enough to judge
//! by.
constexpr size_t least_frames = 4, remembered_frames = 32;
//! Distortion follows the signal, and can be a few times higher where that is strongest.
constexpr float over_the_median = 10;
//! No scheme notices a weaker spur.
constexpr double least_power_db = -45;

//! The noisiest subcarrier, if it stands out.
std::optional<Index> noisiest(const Eigen::ArrayXf& noise)
{
    Index peak = 0;
    const float top = noise.maxCoeff(&peak);
    // The second test nearly always implies the first, which spares finding the median.
    if (top >= 3 * noise.mean() && top > over_the_median * median(noise))
        return peak;
    return std::nullopt;
}

} // namespace

bool noise_profile::add(const channel_estimate& estimate)
{
    const float signal = estimate.signal_power();
    const auto peak = noisiest(estimate.noise);
    // The average takes 22 frames to show half of a new spur.
    const bool is_new = peak && estimate.noise[*peak] > 2 * d_noise[*peak] &&
                        10 * std::log10(estimate.noise[*peak] / signal) > least_power_db;
    d_frames = std::min(d_frames + 1, remembered_frames);
    const float share = 1 / static_cast<float>(d_frames);
    d_noise += share * (estimate.noise - d_noise);
    d_signal += share * (signal - d_signal);
    return is_new;
}

std::optional<spur_reading> noise_profile::spur(double carrier_offset) const
{
    const auto peak = noisiest(d_noise);
    if (d_frames < least_frames || !peak)
        return std::nullopt;
    const Eigen::ArrayXf excess = d_noise - median(d_noise);
    const double power_db = 10 * std::log10(excess.sum() / d_signal);
    if (!(power_db > least_power_db))
        return std::nullopt;

    // A spur between two subcarriers has an amplitude on each inversely as its distance.
    const int frequency = d_layout.frequency[*peak];
    const auto amplitude = [&](Index k) {
        const bool adjoins = k >= 0 && k < excess.size() &&
                             std::abs(d_layout.frequency[k] - frequency) <= 1;
        return adjoins ? std::sqrt(std::max(excess[k], 0.0F)) : 0;
    };
    const double above = amplitude(*peak + 1), below = amplitude(*peak - 1);
    const double fraction =
        (above > below ? above : -below) / (std::max(above, below) + amplitude(*peak));
    return spur_reading{ (frequency + fraction) / static_cast<double>(d_layout.fft_len) +
                             carrier_offset,
                         power_db };
}

bool noise_profile::rules_out(double frequency, double power) const
{
    const double place =
        std::remainder(frequency, 1.0) * static_cast<double>(d_layout.fft_len);
    const float floor = median(d_noise);
    double share = 0, excess = 0;
    for (Index k = 0; k < d_noise.size(); k++)
        if (const double distance = std::abs(d_layout.frequency[k] - place);
            distance < 1) {
            share += std::pow(boost::math::sinc_pi(pi * distance), 2);
            excess += d_noise[k] - floor;
        }
    // Two subcarriers hold 0.8 of a spur between them, and the band's last holds 0.4 of
    // one beside it. The average takes a dozen frames to show a third of a new spur.
    return share > 0.3 && excess < share * power / 3;
}

Eigen::ArrayXf noise_profile::relative() const
{
    if (!spur(0))
        return Eigen::ArrayXf::Ones(d_noise.size());
    // A few frames can leave a subcarrier looking quieter than it is.
    return d_noise.max(std::max(median(d_noise), 1e-6F * d_noise.mean())) /
           d_noise.mean();
}

} // namespace gr::stbc::link
