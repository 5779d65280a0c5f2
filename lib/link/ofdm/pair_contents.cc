// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/pair_contents.h"

namespace gr::stbc::link {
namespace {

//! Both antennas send these in turn, and the cover tells the antennas apart.
tone_gains covered(gr_complex first, gr_complex second)
{
    return { first * frame_layout::cover(0, 0),
             second * frame_layout::cover(0, 1),
             first * frame_layout::cover(1, 0),
             second * frame_layout::cover(1, 1) };
}

} // namespace

void encode_matrices(codeword_encoder& encoder,
                     const std::vector<uint8_t>& labels,
                     std::vector<tone_gains>& codewords)
{
    auto* x = reinterpret_cast<gr_complex*>(codewords.data());
    encoder.from_labels(labels.data(), codewords.size(), { { x, x + 2 }, 4 });
}

tone_gains pilot_subcarrier(const frame_layout& layout, size_t pair, size_t subcarrier)
{
    const float value = layout.sign[subcarrier] * layout.polarity(pair);
    return covered(value, value);
}

void data_subcarriers(const frame_layout& layout,
                      size_t pair,
                      const tone_gains* codewords,
                      pair_subcarriers& out)
{
    out.resize(layout.subcarriers());
    for (const size_t subcarrier : layout.data) {
        out[subcarrier] = *codewords++;
        for (gr_complex& x : out[subcarrier])
            x *= layout.sign[subcarrier];
    }
    for (const size_t subcarrier : layout.pilots)
        out[subcarrier] = pilot_subcarrier(layout, pair, subcarrier);
}

void header_subcarriers(const frame_layout& layout,
                        const frame_header& header,
                        codeword_encoder& encoder,
                        pair_subcarriers& out)
{
    const frame_header::bytes packed = header.pack();
    std::vector<uint8_t> repeats(layout.data.size() * header_code().bits_per_codeword() /
                                 8),
        labels;
    for (size_t i = 0; i < repeats.size(); i++)
        repeats[i] = packed[i % packed.size()];
    scramble(repeats.data(), repeats.size(), sequence_modulus);
    labels = repack(repeats, 8, header_code().constellation().bits_per_symbol());
    std::vector<tone_gains> codewords(layout.data.size());
    encode_matrices(encoder, labels, codewords);
    data_subcarriers(layout, 0, codewords.data(), out);
}

void training_subcarriers(const frame_layout& layout, size_t index, pair_subcarriers& out)
{
    out.resize(layout.subcarriers());
    for (size_t subcarrier = 0; subcarrier < out.size(); subcarrier++)
        out[subcarrier] = covered(layout.training[2 * index][subcarrier],
                                  layout.training[2 * index + 1][subcarrier]);
}

void midamble_subcarriers(const frame_layout& layout, size_t pair, pair_subcarriers& out)
{
    out.resize(layout.subcarriers());
    for (size_t subcarrier = 0; subcarrier < out.size(); subcarrier++)
        out[subcarrier] = covered(layout.midamble[0][subcarrier] * layout.polarity(pair),
                                  layout.midamble[1][subcarrier] * layout.polarity(pair));
}

} // namespace gr::stbc::link
