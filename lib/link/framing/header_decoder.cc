// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/header_decoder.h"
#include "link/framing/payload.h"
#include <algorithm>
#include <numeric>

namespace gr::stbc::link {
namespace {

//! Trying these uses up 10 of the CRC's 24 bits, and leaves 14 to check the result.
constexpr size_t doubted_bits = 10;

void flip(frame_header::bytes& packed, size_t bit) { packed[bit / 8] ^= 0x80 >> bit % 8; }

} // namespace

header_llrs sum_copies(const float* llrs, size_t copies)
{
    std::vector<uint8_t> inverted(copies * frame_header::size);
    scramble(inverted.data(), inverted.size(), sequence_modulus);
    header_llrs sums{};
    for (size_t bit = 0; bit < copies * sums.size(); bit++)
        sums[bit % sums.size()] +=
            static_cast<float>(1 - 2 * (inverted[bit / 8] >> (7 - bit % 8) & 1)) *
            llrs[bit];
    return sums;
}

std::optional<decoded_header> decode_header(const header_llrs& llrs)
{
    frame_header::bytes packed{};
    for (size_t bit = 0; bit < llrs.size(); bit++)
        packed[bit / 8] |= llrs[bit] > 0 ? 0x80 >> bit % 8 : 0;
    if (const auto header = frame_header::parse(packed))
        return decoded_header{ *header, false };

    std::vector<size_t> doubted;
    for (size_t bit = 0; bit < llrs.size(); bit++)
        if (std::abs(llrs[bit]) < llr_beyond_noise)
            doubted.push_back(bit);
    std::stable_sort(doubted.begin(), doubted.end(), [&](size_t a, size_t b) {
        return std::abs(llrs[a]) < std::abs(llrs[b]);
    });
    doubted.resize(std::min(doubted.size(), doubted_bits));

    // A CRC is linear, so each bit has its own effect on the syndrome.
    uint32_t syndrome = frame_header::syndrome(packed);
    std::vector<uint32_t> effects;
    for (const size_t bit : doubted) {
        frame_header::bytes changed = packed;
        flip(changed, bit);
        effects.push_back(frame_header::syndrome(changed) ^ syndrome);
    }
    // In Gray's order, each trial differs from the last in one bit.
    for (unsigned trial = 1; trial < 1U << doubted.size(); trial++) {
        const auto which = static_cast<size_t>(__builtin_ctz(trial));
        flip(packed, doubted[which]);
        syndrome ^= effects[which];
        const auto header = syndrome == 0 ? frame_header::parse(packed) : std::nullopt;
        if (header && header->valid())
            return decoded_header{ *header, true };
    }
    return std::nullopt;
}

} // namespace gr::stbc::link
