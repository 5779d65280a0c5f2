// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/interference/noise_profile.h"
#include "link/interference/spur_canceller.h"

namespace gr::stbc::link {

//! Decides when the receiver looks for spurs, and reports those that it finds. A search
//! takes a third as long as receiving does, so it is rare while headers come through and
//! their training is clean.
class spur_watch
{
public:
    explicit spur_watch(const frame_layout& layout) : d_noise(layout), d_layout(layout) {}

    //! The most samples that may be appended before search() is called.
    static size_t room(const sample_buffer& samples)
    {
        return spur_search::window -
               (samples.end() - sample_buffer::origin) % spur_search::window;
    }

    void clean(sample_buffer& samples) { d_canceller.clean(samples); }

    //! Whether a search was due, and took a new spur out of the last window of samples.
    bool search(sample_buffer& samples, bool within_frame);

    //! Whether `position` is in its stream's first window, and no sample has come
    //! since that was searched.
    bool yet_to_search(uint64_t position, const sample_buffer& samples) const
    {
        // A frame's start is known no better than its prefix.
        return position + d_layout.prefix >= d_stream_start &&
               samples.end() <= d_stream_start + spur_search::window;
    }

    //! Returns whether the training shows a new spur, which makes a search due.
    bool note_header(const channel_report& frame);
    //! Makes a search due.
    void suspect() { d_suspected = true; }
    void end_stream(uint64_t position);

    spur_reading last() const { return d_last; }
    const noise_profile& noise() const { return d_noise; }

private:
    double power_on_subcarriers(const spur& s) const;
    bool is_foreign(const spur& s, bool heard) const;
    void report();

    spur_search d_search;
    spur_canceller d_canceller;
    noise_profile d_noise;
    const frame_layout& d_layout;
    spur_reading d_last;
    uint64_t d_stream_start = sample_buffer::origin;
    // Of the last header.
    Eigen::ArrayXf d_weight;
    double d_carrier_offset = 0, d_signal = 0;
    // Since the last search.
    bool d_heard = false, d_suspected = true;
    size_t d_windows = 0;
};

} // namespace gr::stbc::link
