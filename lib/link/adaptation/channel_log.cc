// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/adaptation/channel_log.h"
#include <algorithm>

namespace gr::stbc::link {

void channel_log::add(const demodulated_frame& frame, bool intact)
{
    d_recent.push_back(std::make_shared<heard_channel>(
        heard_channel{ frame.report,
                       d_count,
                       frame.header,
                       !intact && !frame.cut,
                       frame.report.whitened,
                       frame.report.coloured,
                       frame.cut ? 1 : frame.report.excess_noise }));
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

} // namespace gr::stbc::link
