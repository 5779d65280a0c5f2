// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/pair_tones.h"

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

tone_gains pilot_tone(const frame_layout& layout, size_t pair, size_t tone)
{
    const float value = layout.sign[tone] * layout.polarity(pair);
    return covered(value, value);
}

void data_tones(const frame_layout& layout,
                size_t pair,
                const tone_gains* codewords,
                pair_tones& out)
{
    out.resize(layout.tones());
    for (const size_t tone : layout.data) {
        out[tone] = *codewords++;
        for (gr_complex& x : out[tone])
            x *= layout.sign[tone];
    }
    for (const size_t tone : layout.pilots)
        out[tone] = pilot_tone(layout, pair, tone);
}

void header_tones(const frame_layout& layout,
                  const frame_header& header,
                  codeword_encoder& encoder,
                  pair_tones& out)
{
    const frame_header::bytes packed = header.pack();
    std::vector<uint8_t> repeats(layout.data.size() * header_code().bits_per_codeword() /
                                 8),
        labels;
    for (size_t i = 0; i < repeats.size(); i++)
        repeats[i] = packed[i % packed.size()];
    scramble(repeats.data(), repeats.size(), sequence_modulus);
    repack(repeats, 8, header_code().constellation().bits_per_symbol(), labels);
    std::vector<tone_gains> codewords(layout.data.size());
    encode_matrices(encoder, labels, codewords);
    data_tones(layout, 0, codewords.data(), out);
}

void training_tones(const frame_layout& layout, size_t index, pair_tones& out)
{
    out.resize(layout.tones());
    for (size_t tone = 0; tone < out.size(); tone++)
        out[tone] = covered(layout.training[2 * index][tone],
                            layout.training[2 * index + 1][tone]);
}

void midamble_tones(const frame_layout& layout, size_t pair, pair_tones& out)
{
    out.resize(layout.tones());
    for (size_t tone = 0; tone < out.size(); tone++)
        out[tone] = covered(layout.midamble[0][tone] * layout.polarity(pair),
                            layout.midamble[1][tone] * layout.polarity(pair));
}

} // namespace gr::stbc::link
