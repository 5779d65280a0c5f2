// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/channel_report.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

double decibels(double ratio) { return 10 * std::log10(std::clamp(ratio, 1e-10, 1e10)); }

double condition(const gr_complex* h)
{
    const double power = std::norm(h[0]) + std::norm(h[1]) + std::norm(h[2]) +
                         std::norm(h[3]),
                 det = std::norm(complex(h[0] * h[3] - h[1] * h[2]));
    const double larger = (power + std::sqrt(std::max(power * power - 4 * det, 0.0))) / 2;
    return det > 0 ? std::max(larger * larger / det, 1.0) : HUGE_VAL;
}

} // namespace

channel_report::channel_report(const frame_layout& layout,
                               const channel_estimate& estimate,
                               size_t antennas)
    : estimate(estimate)
{
    std::array<double, max_antennas> snr{};
    std::vector<double> conditions;
    conditions.reserve(estimate.gains.size());
    gains.reserve(2 * antennas * estimate.gains.size());
    for (const tone_gains& subcarrier : estimate.gains) {
        tone_gains raw{};
        for (size_t path = 0; path < 2 * antennas; path++) {
            const float weight = estimate.weight[path / 2];
            snr[path / 2] +=
                std::norm(subcarrier[path]) / 2 / static_cast<double>(layout.fft_len);
            raw[path] = weight > 0 ? subcarrier[path] / weight : 0;
            gains.push_back(raw[path]);
        }
        conditions.push_back(condition(raw.data()));
    }
    for (size_t rx = 0; rx < antennas; rx++)
        antenna_snr_db.push_back(static_cast<float>(decibels(snr[rx])));
    snr_db = decibels((snr[0] + snr[1]) / static_cast<double>(antennas));
    const auto middle =
        conditions.begin() + static_cast<std::ptrdiff_t>(conditions.size() / 2);
    std::nth_element(conditions.begin(), middle, conditions.end());
    condition_db = decibels(*middle);
    const float power =
        ops::energy(gains.data(), gains.size()) / static_cast<float>(gains.size());
    if (power > 0)
        ops::scale(gains.data(), gains.data(), 1 / std::sqrt(power), gains.size());
}

// Where there is no training, noise or another frame's payload reads as about -10 dB, and
// another frame's preamble as up to 0 dB.
std::bitset<max_antennas> channel_report::hearing() const
{
    constexpr float surely_heard_db = 3, much_weaker_db = 6;
    const float best = *std::max_element(antenna_snr_db.begin(), antenna_snr_db.end());
    std::bitset<max_antennas> antennas;
    for (size_t rx = 0; rx < antenna_snr_db.size(); rx++)
        antennas[rx] =
            !(antenna_snr_db[rx] < std::min(surely_heard_db, best - much_weaker_db));
    return antennas;
}

} // namespace gr::stbc::link
