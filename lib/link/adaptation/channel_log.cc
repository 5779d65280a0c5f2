// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/adaptation/channel_log.h"
#include <algorithm>

namespace gr::stbc::link {

void channel_log::add(const channel_estimate& estimate,
                      const frame_header& header,
                      bool failed,
                      float excess_noise)
{
    d_recent.push_back(std::make_shared<heard_channel>(heard_channel{
        d_count, header, failed, excess_noise, estimate.weight, estimate.gains }));
    if (d_recent.size() > usual_capacity)
        d_recent.pop_front();
    if (d_count++ % d_stride == 0)
        d_spread.push_back(d_recent.back());
    while (d_spread.size() > d_capacity) {
        d_stride *= 2;
        d_spread.erase(std::remove_if(d_spread.begin(),
                                      d_spread.end(),
                                      [&](const auto& channel) {
                                          return channel->number % d_stride != 0;
                                      }),
                       d_spread.end());
    }
}

heard_channels channel_log::recent(size_t count) const
{
    return { d_recent.end() - static_cast<ptrdiff_t>(std::min(count, d_recent.size())),
             d_recent.end() };
}

heard_channels thinned(const heard_channels& channels, size_t count)
{
    heard_channels kept(std::min(count, channels.size()));
    for (size_t i = 0; i < kept.size(); i++)
        kept[i] = channels[i * channels.size() / kept.size()];
    return kept;
}

std::vector<gr_complex> unit_power_gains(const heard_channels& channels, size_t antennas)
{
    std::vector<complex> raw;
    double energy = 0;
    for (const auto& channel : channels)
        for (const tone_gains& subcarrier : channel->gains)
            for (size_t path = 0; path < 2 * antennas; path++) {
                const double weight = channel->weight[path / 2];
                energy += std::norm(raw.emplace_back(
                    weight > 0 ? complex(subcarrier[path]) / weight : 0));
            }
    const double scale =
        energy > 0 ? std::sqrt(static_cast<double>(raw.size()) / energy) : 0;
    std::vector<gr_complex> gains(raw.size());
    std::transform(raw.begin(), raw.end(), gains.begin(), [&](complex gain) {
        return gr_complex(gain * scale);
    });
    return gains;
}

} // namespace gr::stbc::link
