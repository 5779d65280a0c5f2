// SPDX-License-Identifier: GPL-3.0-or-later
// The single-carrier frame. docs/frame-format.md defines it.
#pragma once

#include "core/codes/codeword_encoder.h"
#include "link/grid.h"
#include "link/modulator.h"

namespace gr::stbc::link::single_carrier {

// In symbols. The preamble is one period twice, and then once negated.
constexpr size_t period = 16, preamble_length = 3 * period;
constexpr size_t header_length = 2 * header_codewords;

//! A receiver adds no more copies of the header than this.
constexpr size_t most_header_copies = 2;
//! The part of a frame from which a receiver learns the rest.
constexpr size_t longest_head = preamble_length + most_header_copies * header_length;

//! A pilot, which is a pair of symbols, follows so many codewords. With any fewer, a
//! frame of 1,500 bytes on 256 points would spend over 15% on its head and pilots.
constexpr size_t codewords_per_pilot = 22;
constexpr size_t pilot_spacing = 2 * (codewords_per_pilot + 1);

//! A row for each symbol, and a column for each antenna. The columns are orthogonal and
//! of mean power 1/2, as they are in any run of the header's codewords or of pilots.
const grid& preamble();

constexpr float pilot_size = 0.70710678F;

//! A group's pilot before its sign, as [tx][slot]. The antennas swap from one to the
//! next. Otherwise the slopes of a pilot's own two pulses would turn any skew into a bias
//! of the gains.
inline std::array<float, 4> pilot_of(size_t group)
{
    const float second = group % 2 == 0 ? pilot_size : -pilot_size;
    return { pilot_size, second, pilot_size, -second };
}

//! Of a group's pairs of symbols, from that one on. Pairs count from the end of the
//! header. With these, no payload is periodic, and no pilot can pass for another.
inline const float* signs_from(size_t pair)
{
    // b[n] = b[n - 7] XOR b[n - 6], after seven ones.
    constexpr size_t cycle = 127;
    static constexpr auto signs = [] {
        std::array<float, cycle + codewords_per_pilot> all{};
        for (size_t n = 0; n < all.size(); n++)
            all[n] = (n < 7 ? -1 : all[n - 7]) * (n < 6 ? -1 : all[n - 6]);
        return all;
    }();
    return &signs[pair % cycle];
}

//! An antenna with less in a preamble's samples is silent. Its inverse is well within a
//! float.
constexpr float least_energy = 1e-28F;

frame_shape shape_of(const frame_header& header, size_t bits_per_codeword);

inline size_t head_length(const frame_shape& shape)
{
    return preamble_length + shape.header_copies * header_length;
}

//! The codewords before that pilot, since the one before. Only the last has fewer.
inline size_t group_size(const frame_shape& shape, size_t group)
{
    return std::min(codewords_per_pilot, shape.codewords - group * codewords_per_pilot);
}

//! The preamble and so many copies of the header, laid out as preamble() is.
grid head_symbols(const frame_header& header, size_t copies, codeword_encoder& encoder);

} // namespace gr::stbc::link::single_carrier
