// SPDX-License-Identifier: GPL-3.0-or-later
// What each kind of pair sends on each subcarrier. The transmitter writes these, and the
// receiver measures the channel against them.
#pragma once

#include "core/codes/codeword_encoder.h"
#include "link/framing/payload.h"
#include "link/ofdm/frame_layout.h"

namespace gr::stbc::link {

//! A pair of symbols on two antennas: by subcarrier, [antenna][slot].
using pair_subcarriers = std::vector<tone_gains>;

//! Fills all of `codewords`, each as [tx][slot].
void encode_matrices(codeword_encoder& encoder,
                     const std::vector<uint8_t>& labels,
                     std::vector<tone_gains>& codewords);

tone_gains pilot_subcarrier(const frame_layout& layout, size_t pair, size_t subcarrier);

//! One codeword on each data subcarrier, and the pilots.
void data_subcarriers(const frame_layout& layout,
                      size_t pair,
                      const tone_gains* codewords,
                      pair_subcarriers& out);

//! `encoder` is of header_code().
void header_subcarriers(const frame_layout& layout,
                        const frame_header& header,
                        codeword_encoder& encoder,
                        pair_subcarriers& out);

//! The training's first or second pair.
void training_subcarriers(const frame_layout& layout,
                          size_t index,
                          pair_subcarriers& out);

void midamble_subcarriers(const frame_layout& layout, size_t pair, pair_subcarriers& out);

//! Y X^H. That is the channel if X is unitary, as on every subcarrier above but a
//! payload's.
inline tone_gains measured_gains(const tone_gains& y, const tone_gains& x)
{
    tone_gains gains;
    for (size_t rx = 0; rx < 2; rx++)
        for (size_t tx = 0; tx < 2; tx++)
            gains[2 * rx + tx] = y[2 * rx] * std::conj(x[2 * tx]) +
                                 y[2 * rx + 1] * std::conj(x[2 * tx + 1]);
    return gains;
}

} // namespace gr::stbc::link
