// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/sync/clock_tracker.h"

namespace gr::stbc::link {

void clock_tracker::start(const grid& gains)
{
    d_reference = gains;
    d_offset = 0;
}

void clock_tracker::update(double pair, int slip, grid gains, bool pilots_only)
{
    correct(pair, slip, gains);
    const Eigen::ArrayXcf change = (gains * d_reference.conjugate()).rowwise().sum();
    const auto row = [&](size_t i) {
        return pilots_only ? d_layout.pilots[i] : Index(i);
    };
    // Each subcarrier of the upper half against its place in the lower, so that the
    // common phase drops out.
    const size_t half =
        (pilots_only ? d_layout.pilots.size() : d_layout.frequency.size()) / 2;
    complex tilt = 0;
    for (size_t i = 0; i < half; i++)
        tilt += complex(change[row(half + i)]) * std::conj(complex(change[row(i)]));
    if (!std::isfinite(std::abs(tilt)))
        return;
    const double per_radian =
        static_cast<double>(d_layout.fft_len) /
        (2 * pi * (d_layout.frequency[row(half)] - d_layout.frequency[row(0)]));
    const double step = -std::arg(tilt) * per_radian;
    d_reference = std::move(gains);
    scale_columns(d_reference, delay_ramp(d_layout, -step));

    // On subcarriers of power p, each of the products has a phase of variance 2 / p.
    const double power = std::sqrt(std::abs(tilt) / static_cast<double>(half));
    const double elapsed = since_training(d_layout, pair);
    const double snr = power * static_cast<double>(half) / 2 *
                       std::pow(usual_clock_offset * elapsed / per_radian, 2);
    d_offset = (delay(pair) + step) / elapsed * snr / (1 + snr);
}

} // namespace gr::stbc::link
