// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/header_reader.h"
#include "link/framing/payload.h"

namespace gr::stbc::link {
namespace {

//! The sum of the LLRs of `own` that oppose `decided`, less what noise would give: an LLR
//! L has the wrong sign once in 1 + e^|L| times. Another header differs in a dozen bits,
//! so the sum shows it even where no one bit is sure.
float excess_opposition(const header_llrs& own, const frame_header::bytes& decided)
{
    float excess = 0;
    for (size_t bit = 0; bit < own.size(); bit++) {
        const float size = std::abs(own[bit]);
        const bool opposes =
            (own[bit] > 0) != ((decided[bit / 8] & 0x80 >> bit % 8) != 0);
        // Beyond that bound the chance is nil, and is not worth an exponential.
        const float chance = size < llr_beyond_noise ? 1 / (1 + std::exp(size)) : 0;
        excess += size * ((opposes ? 1.0F : 0.0F) - chance);
    }
    return excess;
}

} // namespace

header_reader::header_reader(const frame_layout& layout, size_t antennas)
    : d_layout(layout),
      d_antennas(antennas),
      d_reader(layout),
      d_estimator(layout, d_reader),
      d_pairs(layout, d_reader),
      d_tracker(layout),
      d_gains(2 * antennas * layout.data.size()),
      d_y(2 * layout.data.size()),
      d_h(d_y.size()),
      d_llrs(header_code().bits_per_codeword() * layout.data.size())
{
    std::vector<uint8_t> bytes(d_llrs.size() / 8), bits;
    scramble(bytes.data(), bytes.size(), sequence_modulus);
    bits = repack(bytes, 8, 1);
    for (const uint8_t bit : bits)
        d_whitening.push_back(bit != 0 ? -1.0F : 1.0F);
}

//! Summed over the header's repeats.
header_llrs header_reader::heard_by(size_t rx, const pair_symbols& symbols)
{
    for (size_t i = 0; i < d_layout.data.size(); i++)
        for (size_t j = 0; j < 2; j++) {
            d_y[2 * i + j] = symbols[2 * rx + j][d_layout.data[i]];
            d_h[2 * i + j] = d_gains[2 * (i * d_antennas + rx) + j];
        }
    header_code().soft_decode(
        d_y.data(), d_h.data(), 1, d_layout.data.size(), 1, d_llrs.data());

    header_llrs sums{};
    for (size_t first = 0; first < d_llrs.size(); first += sums.size())
        for (size_t bit = 0; bit < sums.size(); bit++)
            sums[bit] += d_whitening[first + bit] * d_llrs[first + bit];
    return sums;
}

std::optional<decoded_header> header_reader::read(const sample_buffer& samples,
                                                  frame_timing timing)
{
    d_channel = &d_estimator.estimate(samples, timing);
    d_pairs.start(timing, d_channel->weight);
    const pair_symbols& symbols = d_pairs.read(samples, d_layout.start_of(header_field));
    d_tracker.start(*d_channel);
    d_tracker.update(0, 0, symbols);
    d_tracker.data_gains(d_antennas, d_gains.data());

    // With Alamouti's code on 4-QAM, the LLR of both antennas is the sum of their own.
    std::array<header_llrs, max_antennas> own{};
    for (size_t rx = 0; rx < d_antennas; rx++)
        own[rx] = heard_by(rx, symbols);
    header_llrs both{};
    for (size_t bit = 0; bit < both.size(); bit++)
        both[bit] = own[0][bit] + own[1][bit];
    const std::optional<decoded_header> decoded = decode_header(both);
    for (size_t rx = 0; decoded && rx < d_antennas; rx++)
        d_other_headers[rx] =
            excess_opposition(own[rx], decoded->header.pack()) > llr_beyond_noise;
    return decoded;
}

} // namespace gr::stbc::link
