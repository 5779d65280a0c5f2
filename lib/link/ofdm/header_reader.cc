// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/header_reader.h"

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

header_reader::header_reader(const frame_layout& layout,
                             pair_reader& pairs,
                             pilot_tracker& tracker)
    : d_layout(layout),
      d_pairs(pairs),
      d_tracker(tracker),
      d_estimator(layout, pairs),
      d_llrs(header_code().bits_per_codeword() * layout.data.size())
{
}

//! Summed over the header's repeats.
header_llrs header_reader::heard_by(Index rx)
{
    d_y.clear();
    append_codewords(
        d_layout, of_antenna(d_heard, rx), of_antenna(d_tracker.gains(), rx), d_y, d_h);
    header_code().soft_decode(
        d_y.data(), d_h.data(), 1, d_layout.data.size(), 1, d_llrs.data());
    return sum_copies(d_llrs.data(), d_layout.data.size() / header_codewords);
}

std::optional<decoded_header> header_reader::read(const sample_buffer& samples,
                                                  const frame_timing& timing)
{
    d_estimator.measure(samples, timing);
    d_heard = d_pairs.read(samples, d_layout.start_of(header_field));
    d_tracker.start(d_estimator.gains());
    d_tracker.update(0, d_heard);

    // With Alamouti's code on 4-QAM, the LLR of all antennas is the sum of their own.
    std::vector<header_llrs> own;
    header_llrs all{};
    for (Index rx = 0; rx < d_heard.cols() / 2; rx++)
        std::transform(all.begin(),
                       all.end(),
                       own.emplace_back(heard_by(rx)).begin(),
                       all.begin(),
                       std::plus<>());
    const std::optional<decoded_header> decoded = decode_header(all);
    for (size_t rx = 0; decoded && rx < own.size(); rx++)
        d_other_headers[rx] =
            excess_opposition(own[rx], decoded->header.pack()) > llr_beyond_noise;
    return decoded;
}

} // namespace gr::stbc::link
