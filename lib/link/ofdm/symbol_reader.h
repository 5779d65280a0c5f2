// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/sync/synchroniser.h"

namespace gr::stbc::link {

//! Turns samples into subcarriers, without their DC and carrier offset.
class symbol_reader
{
public:
    explicit symbol_reader(const frame_layout& layout);

    void tune(double offset);

    /*!
     * Writes `gain` times the subcarriers of the window that starts `elapsed` samples
     * after `timing.window`, from `samples` that start there.
     */
    void read(const gr_complex* samples,
              gr_complex dc,
              int64_t elapsed,
              float gain,
              gr_complex* subcarriers);

private:
    const frame_layout& d_layout;
    fft::fft_complex_fwd d_fft;
    double d_offset = 0;
    ops::buffer d_ones, d_ramp;
};

} // namespace gr::stbc::link
