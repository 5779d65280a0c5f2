// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/head_reader.h"

namespace gr::stbc::link::single_carrier {

//! Tells echoes from other noise: they are the part that the neighbouring symbols
//! explain.
class echo_watch
{
public:
    //! Takes that reader's latest fit.
    void add(const head_reader& reader);

    //! Their power over the signal's in recent frames, or NaN unless they are most of the
    //! noise.
    double power_db() const;

private:
    uint64_t d_heard = 0;
    double d_frames = 0, d_share = 0, d_power = 0;
};

} // namespace gr::stbc::link::single_carrier
