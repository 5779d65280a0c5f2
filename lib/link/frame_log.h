// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_decoder.h"
#include <gnuradio/stbc/frame_record.h>

namespace gr::stbc::link {

//! Keeps a record of each frame until it is taken.
class frame_log
{
public:
    //! Of a waveform with that many bins().
    explicit frame_log(int bins) : d_bins(bins) {}

    void add(const demodulated_frame& frame,
             const decoded_frame& result,
             const sequence_tracker::verdict& verdict);

    //! Notes that samples are missing before this one.
    void mark_gap(int64_t position) { d_gap = position; }

    //! A bad frame is held back, since the next header may show that it was cut.
    std::vector<frame_record> take();
    //! Says that no next header will come.
    void finish() { d_holding = false; }

private:
    double d_bins;
    std::vector<frame_record> d_records;
    bool d_holding = false;
    std::optional<int64_t> d_gap; //!< until a frame has begun after it
    size_t d_idle_run = 0;
};

} // namespace gr::stbc::link
