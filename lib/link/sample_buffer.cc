// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/sample_buffer.h"
#include <algorithm>

namespace gr::stbc::link {

sample_buffer::sample_buffer(int antennas)
{
    require_range("n_rx", antennas, 1, max_antennas);
    d_samples.assign(antennas, ops::buffer(origin));
}

void sample_buffer::append(const gr_complex* const* in, size_t first, size_t count)
{
    constexpr float ceiling = 1e18F;
    const uint64_t start = end();
    bool clean = true;
    for (size_t rx = 0; rx < antennas(); rx++) {
        // This vector only grows, since to fill it with zeros first takes time.
        d_samples[rx].resize(std::max<size_t>(d_samples[rx].size(), d_held + count));
        std::copy_n(in[rx] + first, count, &d_samples[rx][d_held]);
        clean = clean && ops::energy(in[rx] + first, count) < ceiling / 2;
    }
    d_held += count;
    for (size_t i = 0; i < count && !clean; i++)
        for (auto& antenna : d_samples) {
            gr_complex& x = antenna[start - d_base + i];
            if (!(std::norm(x) < ceiling)) {
                x = 0;
                mark_break(start + i);
            }
        }
}

void sample_buffer::mark_break(uint64_t position) { d_breaks.push_back(position); }

bool sample_buffer::has_break(uint64_t after, uint64_t before) const
{
    const auto next = std::upper_bound(d_breaks.begin(), d_breaks.end(), after);
    return next != d_breaks.end() && *next < before;
}

void sample_buffer::forget_before(uint64_t position)
{
    while (!d_breaks.empty() && d_breaks.front() < position)
        d_breaks.pop_front();
    // Moving the rest down is worth it only once most of the buffer is stale.
    const size_t stale = (std::clamp(position, d_base, end()) - d_base) / 64 * 64;
    if (stale < 16384 || stale < d_held / 2)
        return;
    for (auto& antenna : d_samples)
        std::copy(antenna.data() + stale, antenna.data() + d_held, antenna.data());
    d_held -= stale;
    d_base += stale;
}

} // namespace gr::stbc::link
