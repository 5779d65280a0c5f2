// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/ofdm_modulator.h"

namespace gr::stbc::link {
namespace {

//! One codeword on each data subcarrier, and the pilots.
grid data_pair(const frame_layout& layout, size_t pair, const gr_complex* codewords)
{
    grid x = layout.pilot * layout.polarity(pair);
    for (const Index subcarrier : layout.data)
        for (Index entry = 0; entry < 4; entry++)
            x(subcarrier, entry) = *codewords++ * layout.sign[subcarrier];
    return x;
}

} // namespace

grid header_pair(const frame_layout& layout,
                 const frame_header& header,
                 codeword_encoder& encoder)
{
    const auto labels = encode_header(header, layout.data.size() / header_codewords);
    return data_pair(layout, 0, encoder.matrices(labels).data());
}

ofdm_modulator::ofdm_modulator(int fft_len, float rms)
    : d_layout(fft_len),
      // An antenna sends a mean energy of 1/2 on each subcarrier.
      d_gain(rms / std::sqrt(static_cast<float>(d_layout.subcarriers()) / 2)),
      d_fft(fft_len)
{
    for (Index tx = 0; tx < 2; tx++)
        append_symbol(
            &d_layout.sync(0, tx), 0, d_layout.length_of(sync_field), d_preamble[tx]);
    for (const grid& pair : d_layout.training)
        append_pair(pair, d_preamble);
}

void ofdm_modulator::append_symbol(const gr_complex* symbol,
                                   size_t lead,
                                   size_t count,
                                   std::vector<gr_complex>& out)
{
    const size_t n = d_layout.fft_len;
    gr_complex* bins = d_fft.get_inbuf();
    std::fill_n(bins, n, 0);
    for (Index i = 0; i < d_layout.subcarriers(); i++)
        bins[d_layout.bin(i)] = symbol[i] * d_gain;
    d_fft.execute();
    for (size_t from = (n - lead) % n, run = 0; count > 0; from = 0, count -= run) {
        run = std::min(count, n - from);
        out.insert(out.end(), d_fft.get_outbuf() + from, d_fft.get_outbuf() + from + run);
    }
}

void ofdm_modulator::append_pair(const grid& pair, tx_samples& out)
{
    for (Index entry = 0; entry < 4; entry++)
        append_symbol(
            &pair(0, entry), d_layout.prefix, d_layout.symbol_length(), out[entry / 2]);
}

tx_samples& ofdm_modulator::modulate(const frame_header& header,
                                     const frame_shape& shape,
                                     const gr_complex* codewords)
{
    const frame_plan plan(d_layout, shape);
    d_frame = d_preamble;
    append_pair(header_pair(d_layout, header, d_header_encoder), d_frame);
    for (size_t pair = 1; pair <= plan.pairs(); pair++)
        if (plan.is_midamble(pair)) {
            append_pair(d_layout.midamble * d_layout.polarity(pair), d_frame);
        } else {
            append_pair(data_pair(d_layout, pair, codewords), d_frame);
            codewords += 4 * d_layout.data.size();
        }
    return d_frame;
}

} // namespace gr::stbc::link
