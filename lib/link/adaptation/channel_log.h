// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include <deque>
#include <memory>

namespace gr::stbc::link {

//! What one frame's training showed, and what became of it.
struct heard_channel : channel_estimate {
    uint64_t number; //!< among all that were logged
    frame_header header;
    bool failed; //!< its CRC, though no samples were missing
    // As in channel_report.
    grid whitened;
    bool coloured;
    float excess_noise;
};

using heard_channels = std::vector<std::shared_ptr<const heard_channel>>;

//! Keeps the latest frames' channels, and a sample of all of them, in bounded memory.
class channel_log
{
public:
    //! Enough to tell a loss of a tenth from one of a twentieth.
    static constexpr size_t usual_capacity = 256;

    //! The most that spread() may hold. It is at least 2.
    void set_capacity(size_t frames) { d_capacity = frames; }

    void add(const demodulated_frame& frame, bool intact);

    //! An eighth of a second of 1,500-byte frames at 1 MS/s, or about one walker's fade.
    static constexpr size_t one_fade = 32;

    //! The last ones, oldest first. `count` is at most usual_capacity.
    heard_channels recent(size_t count) const;

    //! Every one, or once they are too many every second, then every fourth, and so on.
    const heard_channels& spread() const { return d_spread; }

private:
    size_t d_capacity = usual_capacity;
    uint64_t d_count = 0, d_stride = 1;
    std::deque<heard_channels::value_type> d_recent;
    heard_channels d_spread;
};

//! At most `count` of them, evenly spaced.
heard_channels thinned(const heard_channels& channels, size_t count);

} // namespace gr::stbc::link
