// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/amplifier/pulse_shaper.h"
#include "core/util/raised_cosine.h"
#include "kernels/fir.h"
#include <algorithm>

namespace gr::stbc {

pulse_shaper::pulse_shaper(double rolloff)
{
    require_range("rolloff", rolloff, 0.05, 1);
    d_reach = root_raised_cosine_reach(rolloff);
    for (size_t phase = 0; phase < phases; phase++) {
        for (size_t k = 0; k <= 2 * d_reach; k++) {
            const double t = static_cast<double>(k) - static_cast<double>(d_reach) +
                             static_cast<double>(phase) / phases;
            const double height = root_raised_cosine(rolloff, t);
            d_shaping[phase].push_back(static_cast<float>(height));
            d_matched[phase].push_back(static_cast<float>(height / phases));
        }
        std::reverse(d_shaping[phase].begin(), d_shaping[phase].end());
    }
}

void pulse_shaper::shape(size_t phase,
                         const gr_complex* symbols,
                         size_t count,
                         gr_complex* waveform) const
{
    std::fill_n(waveform, count, 0);
    kernels::add_filtered(
        d_shaping[phase].data(), d_shaping[phase].size(), symbols, count, waveform);
}

void pulse_shaper::add_matched(size_t phase,
                               const gr_complex* waveform,
                               size_t count,
                               gr_complex* symbols) const
{
    kernels::add_filtered(
        d_matched[phase].data(), d_matched[phase].size(), waveform, count, symbols);
}

} // namespace gr::stbc
