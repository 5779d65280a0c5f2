// SPDX-License-Identifier: GPL-3.0-or-later
// What an offset between the two radios' sample clocks does: a delay that grows steadily.
#pragma once

#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

//! The rms offset between two crystals that are each good to 20 ppm.
constexpr double usual_clock_offset = 30e-6;

//! Samples from the middle of the training to the middle of a pair. The training's own
//! pairs have negative numbers.
double since_training(const frame_layout& layout, double pair);

//! How many samples late to read a symbol that has this delay. At most a prefix.
int whole_slip(const frame_layout& layout, double delay);

//! Each subcarrier's gain under a delay of this many samples.
Eigen::ArrayXcf delay_ramp(const frame_layout& layout, double delay);

} // namespace gr::stbc::link
