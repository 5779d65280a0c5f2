// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

//! The noise on each subcarrier, over the last few dozen frames' training. With the
//! signal taken out, it shows spurs far too weak for spur_search.
class noise_profile
{
public:
    explicit noise_profile(const frame_layout& layout)
        : d_layout(layout), d_noise(Eigen::ArrayXf::Zero(layout.subcarriers()))
    {
    }

    //! Returns whether this frame shows a spur that the earlier ones did not.
    bool add(const channel_estimate& estimate);

    //! The spur on the noisiest subcarrier, if that stands out.
    std::optional<spur_reading> spur(double carrier_offset) const;

    //! Whether the subcarriers are too quiet to hold a spur of this power, in their own
    //! unit, at this many cycles per sample from the carrier.
    bool rules_out(double frequency, double power) const;

    //! By subcarrier, over their mean. It is 1 everywhere unless there is a spur.
    Eigen::ArrayXf relative() const;

private:
    const frame_layout& d_layout;
    Eigen::ArrayXf d_noise;
    float d_signal = 0; //!< on all subcarriers together, in the same unit
    size_t d_frames = 0;
};

} // namespace gr::stbc::link
