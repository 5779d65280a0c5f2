// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/uncoded_reader.h"

namespace gr::stbc::link {

uncoded_reader::uncoded_reader(const frame_layout& layout,
                               size_t antennas,
                               header_reader& header)
    : d_layout(layout),
      d_antennas(antennas),
      d_pairs(header.pairs()),
      d_tracker(header.tracker())
{
}

void uncoded_reader::begin(const sample_buffer&, const frame_header&, const frame_plan&)
{
    d_y.clear();
    d_h.clear();
}

void uncoded_reader::read_pair(const sample_buffer& samples, size_t pair)
{
    const pair_symbols& symbols = d_pairs.read(samples, place_of(pair));
    d_tracker.update(pair, d_tracker.slip(pair), symbols);
    for (const size_t subcarrier : d_layout.data)
        for (size_t i = 0; i < 2 * d_antennas; i++)
            d_y.push_back(symbols[i][subcarrier]);
    const size_t before = d_h.size();
    d_h.resize(d_y.size());
    d_tracker.data_gains(d_antennas, &d_h[before]);
}

void uncoded_reader::finish(demodulated_frame& frame)
{
    frame.y = d_y;
    frame.h = d_h;
}

} // namespace gr::stbc::link
