// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/sync/clock_tracker.h"

namespace gr::stbc::link {

clock_tracker::clock_tracker(const frame_layout& layout)
    : d_layout(layout), d_ramp(layout.subcarriers())
{
}

void clock_tracker::start(const std::vector<tone_gains>& gains)
{
    d_reference = gains;
    d_offset = 0;
}

void clock_tracker::advance(double delay, std::vector<tone_gains>& subcarriers)
{
    delay_ramp(d_layout, -delay, d_ramp);
    for (size_t subcarrier = 0; subcarrier < subcarriers.size(); subcarrier++)
        rotate(subcarriers[subcarrier], d_ramp[subcarrier]);
}

void clock_tracker::update(double pair,
                           int slip,
                           std::vector<tone_gains> gains,
                           const std::vector<size_t>& subcarriers)
{
    correct(pair, slip, gains);
    const auto change = [&](size_t subcarrier) {
        complex sum = 0;
        for (size_t path = 0; path < 4; path++)
            sum += complex(gains[subcarrier][path]) *
                   std::conj(complex(d_reference[subcarrier][path]));
        return sum;
    };
    // Each subcarrier of the upper half against its place in the lower, so the common
    // phase drops out.
    const size_t half = subcarriers.size() / 2;
    complex tilt = 0;
    for (size_t i = 0; i < half; i++)
        tilt += change(subcarriers[half + i]) * std::conj(change(subcarriers[i]));
    if (!std::isfinite(std::abs(tilt)))
        return;
    const double per_radian =
        static_cast<double>(d_layout.fft_len) /
        (2 * pi *
         (d_layout.frequency[subcarriers[half]] - d_layout.frequency[subcarriers[0]]));
    const double step = -std::arg(tilt) * per_radian;
    advance(step, gains);
    d_reference = std::move(gains);

    // On subcarriers of power p, each of the products has a phase of variance 2 / p.
    const double power = std::sqrt(std::abs(tilt) / static_cast<double>(half));
    const double elapsed = since_training(d_layout, pair);
    const double snr = power * static_cast<double>(half) / 2 *
                       std::pow(usual_clock_offset * elapsed / per_radian, 2);
    d_offset = (delay(pair) + step) / elapsed * snr / (1 + snr);
}

} // namespace gr::stbc::link
