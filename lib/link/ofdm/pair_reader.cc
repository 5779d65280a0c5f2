// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/pair_reader.h"

namespace gr::stbc::link {

pair_reader::pair_reader(const frame_layout& layout, symbol_reader& reader)
    : d_layout(layout), d_reader(reader)
{
    for (auto& subcarriers : d_symbols)
        subcarriers.resize(layout.subcarriers());
}

void pair_reader::start(const frame_timing& timing,
                        std::array<float, max_antennas> weights)
{
    d_timing = timing;
    d_weights = weights;
}

const pair_symbols& pair_reader::read(const sample_buffer& samples, size_t place)
{
    for (size_t rx = 0; rx < samples.antennas(); rx++)
        for (size_t slot = 0; slot < 2; slot++) {
            const uint64_t window = window_of(place) + slot * d_layout.symbol_length();
            d_reader.read(samples.at(rx, window),
                          d_timing.dc[rx],
                          static_cast<int64_t>(window - d_timing.window),
                          d_weights[rx],
                          d_symbols[2 * rx + slot].data());
        }
    return d_symbols;
}

} // namespace gr::stbc::link
