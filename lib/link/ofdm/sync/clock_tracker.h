// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/sync/sample_clock.h"

namespace gr::stbc::link {

/*!
 * Finds the clock offset in a coded frame, from how the phase across the band tilts
 * between one sounding and the next. The steps add up, so it does not matter that a
 * moving channel ends up nothing like its training.
 */
class clock_tracker
{
public:
    explicit clock_tracker(const frame_layout& layout) : d_layout(layout) {}

    //! Takes the training's gains, whose noise has a variance of about 1.
    void start(const grid& gains);

    //! Takes the gains measured in a pair that was read `slip` samples late. If it is a
    //! frame's only update, they may be those of the pilots alone, in their own rows.
    void update(double pair, int slip, grid gains, bool pilots_only = false);

    //! How many samples late to read a pair.
    int slip(size_t pair) const
    {
        return whole_slip(d_layout, delay(static_cast<double>(pair)));
    }

    //! Takes the clock's delay out of a pair that was read `slip` samples late.
    void correct(double pair, int slip, grid& values) const
    {
        scale_columns(values, delay_ramp(d_layout, slip - delay(pair)));
    }

    //! How much faster the receiver's clock is, as a fraction.
    double offset() const { return d_offset; }

private:
    double delay(double pair) const { return d_offset * since_training(d_layout, pair); }

    const frame_layout& d_layout;
    grid d_reference; //!< the last sounding, without its delay
    double d_offset = 0;
};

} // namespace gr::stbc::link
