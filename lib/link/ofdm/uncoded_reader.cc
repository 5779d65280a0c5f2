// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/uncoded_reader.h"

namespace gr::stbc::link {

uncoded_reader::uncoded_reader(const frame_layout& layout,
                               size_t antennas,
                               header_reader& header)
    : d_layout(layout),
      d_antennas(antennas),
      d_pairs(header.pairs()),
      d_tracker(header.tracker()),
      d_y(2 * antennas * layout.data.size()),
      d_h(d_y.size())
{
}

void uncoded_reader::begin(const sample_buffer&,
                           const frame_header&,
                           const frame_plan&,
                           const code& code,
                           bool keep_symbols)
{
    d_code = &code;
    d_labels.clear();
    start_symbols(keep_symbols);
}

void uncoded_reader::read_pair(const sample_buffer& samples, size_t pair)
{
    const pair_symbols& symbols = d_pairs.read(samples, place_of(pair));
    d_tracker.update(pair, d_tracker.slip(pair), symbols);
    d_tracker.data_gains(d_antennas, d_h.data());
    gr_complex* y = d_y.data();
    for (const size_t subcarrier : d_layout.data)
        for (size_t i = 0; i < 2 * d_antennas; i++)
            *y++ = symbols[i][subcarrier];

    const size_t before = d_labels.size(), count = d_layout.data.size();
    d_labels.resize(before + count * d_code->symbols_per_codeword());
    d_code->decode(
        d_y.data(), d_h.data(), static_cast<int>(d_antennas), count, &d_labels[before]);
    note_symbols(*d_code, d_y.data(), d_h.data(), d_antennas, count);
}

void uncoded_reader::finish(std::vector<uint8_t>& bytes)
{
    bytes = repack(d_labels, d_code->constellation().bits_per_symbol(), 8);
}

} // namespace gr::stbc::link
