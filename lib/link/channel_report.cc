// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/channel_report.h"
#include "core/util/median.h"

namespace gr::stbc::link {
namespace {

double decibels(double ratio) { return 10 * std::log10(std::clamp(ratio, 1e-10, 1e10)); }

//! The sum of |H|^2, without the weights.
double raw_energy(const channel_estimate& channel)
{
    double energy = 0;
    for (Index rx = 0; rx < channel.antennas(); rx++)
        if (const double weight = channel.weight[rx]; weight > 0)
            energy += of_antenna(channel.gains, rx).abs2().sum() / (weight * weight);
    return energy;
}

//! The gains without the weights, and divided by the root of `power`.
grid raw_gains(const channel_estimate& channel, double power)
{
    grid gains = channel.gains;
    for (Index rx = 0; rx < channel.antennas(); rx++) {
        const double size = channel.weight[rx] * std::sqrt(power);
        of_antenna(gains, rx) *= static_cast<float>(size > 0 ? 1 / size : 0);
    }
    return gains;
}

} // namespace

std::vector<gr_complex>
unit_power_gains(const std::vector<const channel_estimate*>& channels)
{
    double power = 0;
    for (const channel_estimate* channel : channels)
        power += raw_energy(*channel) /
                 static_cast<double>(channel->gains.size() * channels.size());
    std::vector<gr_complex> all;
    for (const channel_estimate* channel : channels) {
        const grid by_subcarrier = raw_gains(*channel, power).transpose();
        all.insert(
            all.end(), by_subcarrier.data(), by_subcarrier.data() + by_subcarrier.size());
    }
    return all;
}

channel_report::channel_report(const channel_estimate& estimate, size_t bins)
    : channel_estimate(estimate)
{
    const Eigen::ArrayXf snr =
        antenna_power(gains).colwise().sum().transpose() / static_cast<float>(bins);
    for (const float ratio : snr)
        antenna_snr_db.push_back(static_cast<float>(decibels(ratio)));
    snr_db = decibels(snr.mean());

    // The eigenvalues of H^H H follow from its trace and its determinant.
    const grid h = raw_gains(estimate, raw_energy(estimate));
    const Eigen::ArrayXf trace = h.abs2().rowwise().sum(), det = gram_determinant(h);
    const Eigen::ArrayXf larger = (trace + (trace.square() - 4 * det).max(0).sqrt()) / 2;
    condition_db = decibels(median<Eigen::ArrayXf>(
        (det > 0).select((larger.square() / det).max(1), INFINITY)));
}

void channel_report::widen_band(double factor)
{
    for (float& db : antenna_snr_db)
        db -= static_cast<float>(decibels(factor));
    snr_db -= decibels(factor);
    carrier_offset /= factor;
}

// Where there is no training, noise or another frame's payload reads as about -10 dB, and
// another frame's preamble as up to 0 dB.
antenna_set channel_report::hearing() const
{
    constexpr float surely_heard_db = 3, much_weaker_db = 6;
    const float best = *std::max_element(antenna_snr_db.begin(), antenna_snr_db.end());
    antenna_set antennas;
    for (size_t rx = 0; rx < antenna_snr_db.size(); rx++)
        antennas[rx] =
            !(antenna_snr_db[rx] < std::min(surely_heard_db, best - much_weaker_db));
    return antennas;
}

} // namespace gr::stbc::link
