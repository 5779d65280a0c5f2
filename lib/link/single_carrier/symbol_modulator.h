// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/layout.h"

namespace gr::stbc::link::single_carrier {

//! Lays a frame out as symbols, to which a frame_shaper then gives their pulses.
class symbol_modulator : public modulator
{
public:
    //! The symbols of each antenna have this `rms`.
    explicit symbol_modulator(float rms) : d_gain(rms / pilot_size) {}

    tx_samples& modulate(const frame_header& header,
                         const frame_shape& shape,
                         const gr_complex* codewords) override;

private:
    float d_gain;
    codeword_encoder d_header_encoder{ header_code() };
    tx_samples d_frame;
};

} // namespace gr::stbc::link::single_carrier
