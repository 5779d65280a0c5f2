// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/sync/sample_clock.h"
#include <algorithm>

namespace gr::stbc::link {

double since_training(const frame_layout& layout, double pair)
{
    constexpr double to_header =
        header_field.first + 0.5 - (training_field.first + training_field.end()) / 2.0;
    return (pair + to_header) * static_cast<double>(layout.pair_length());
}

int whole_slip(const frame_layout& layout, double delay)
{
    const auto limit = static_cast<double>(layout.prefix);
    return std::isnan(delay) ? 0 : static_cast<int>(std::clamp(delay, -limit, limit));
}

Eigen::ArrayXcf delay_ramp(const frame_layout& layout, double delay)
{
    const double radians = -2 * pi * delay / static_cast<double>(layout.fft_len);
    const gr_complex step = std::polar(1.0F, static_cast<float>(radians));
    Eigen::ArrayXcf ramp(layout.subcarriers());
    const Index half = ramp.size() / 2;
    gr_complex rotation = 1;
    for (Index k = 0; k < half; k++) {
        rotation *= step;
        ramp[half + k] = rotation;
        ramp[half - 1 - k] = std::conj(rotation);
    }
    return ramp;
}

} // namespace gr::stbc::link
