// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/symbol_modulator.h"

namespace gr::stbc::link::single_carrier {

tx_samples& symbol_modulator::modulate(const frame_header& header,
                                       const frame_shape& shape,
                                       const gr_complex* codewords)
{
    const grid head = head_symbols(header, shape.header_copies, d_header_encoder);
    for (size_t tx = 0; tx < 2; tx++) {
        d_frame[tx].resize(shape.length);
        gr_complex* out = d_frame[tx].data();
        for (Index i = 0; i < head.rows(); i++)
            *out++ = head(i, tx) * d_gain;
        size_t pair = 0;
        const auto send = [&](const auto* matrix) {
            const float gain = d_gain * *signs_from(pair++);
            *out++ = matrix[2 * tx] * gain;
            *out++ = matrix[2 * tx + 1] * gain;
        };
        for (size_t group = 0; group < shape.soundings; group++) {
            for (size_t i = 0; i < group_size(shape, group); i++)
                send(codewords + 4 * (group * codewords_per_pilot + i));
            send(pilot_of(group).data());
        }
    }
    return d_frame;
}

} // namespace gr::stbc::link::single_carrier
