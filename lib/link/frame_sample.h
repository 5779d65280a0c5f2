// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"

namespace gr::stbc::link {

/*!
 * Draws codewords from all over a frame, a few at a time, and detects only those. A
 * search is slowest on a channel that cannot tell the codewords apart, which is just when
 * it is of no use.
 */
class frame_sample
{
public:
    static constexpr size_t codewords = kernels::granule;

    //! The frame must have a code.
    frame_sample(const demodulated_frame& frame, const detector& soft)
        : d_frame(frame), d_soft(soft)
    {
    }

    //! Whether the frame is slow to detect, and holds far too little information to pass
    //! its CRC.
    bool shows_no_hope();

    struct shares {
        double bits, codewords;
    };

    //! Those that the detector gets wrong in a new draw. `sent` has a byte for each bit.
    shares wrong(const std::vector<uint8_t>& sent);

private:
    void draw();
    double capacity() const;
    void detect();

    const demodulated_frame& d_frame;
    const detector& d_soft;
    size_t d_drawn = 0;
    size_t d_places[codewords];
    gr_complex d_y[codewords * 2 * max_antennas], d_h[codewords * 2 * max_antennas];
    std::vector<float> d_llrs;
};

} // namespace gr::stbc::link
