// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include <gnuradio/sync_block.h>
#include <algorithm>
#include <mutex>

namespace gr::stbc {

//! Keeps the latest samples of each antenna.
class sample_tap : public gr::sync_block
{
public:
    sample_tap(int antennas, size_t length)
        : gr::sync_block(
              "sample_tap", radio_antennas(antennas), gr::io_signature::make(0, 0, 0)),
          d_rings(static_cast<size_t>(antennas), std::vector<gr_complex>(length))
    {
    }

    //! Up to `length` of each antenna, oldest first.
    std::vector<std::vector<gr_complex>> latest() const
    {
        std::unique_lock lock(d_mutex);
        auto antennas = d_rings;
        const uint64_t seen = d_seen;
        lock.unlock();
        for (auto& ring : antennas)
            if (seen < ring.size())
                ring.resize(seen);
            else
                std::rotate(ring.begin(),
                            ring.begin() +
                                static_cast<std::ptrdiff_t>(seen % ring.size()),
                            ring.end());
        return antennas;
    }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        const size_t length = d_rings[0].size(), at = d_seen % length;
        const size_t count = std::min(static_cast<size_t>(available), length - at);
        for (size_t rx = 0; rx < d_rings.size(); rx++)
            std::copy_n(static_cast<const gr_complex*>(in[rx]), count, &d_rings[rx][at]);
        d_seen += count;
        return static_cast<int>(count);
    }

private:
    mutable std::mutex d_mutex;
    std::vector<std::vector<gr_complex>> d_rings;
    uint64_t d_seen = 0;
};

} // namespace gr::stbc
