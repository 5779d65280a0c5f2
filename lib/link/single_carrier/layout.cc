// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/layout.h"
#include <numeric>

namespace gr::stbc::link::single_carrier {
namespace {

//! One period for each antenna, as powers of j. Each sums to 0, so DC is told from it. A
//! search chose them for low side lobes, in delay and at offsets of 1/16 cycle a symbol,
//! and so that an error in timing hardly biases the gains.
constexpr const char* periods[] = { "3323310201120113", "2231033110100223" };

//! A payload with more information bits in a codeword needs an SNR at which one copy of
//! the header is enough.
constexpr size_t most_sturdy_bits = 12;

//! An idle frame is mostly these, so that a receiver has fewer preambles to work on.
constexpr size_t idle_header_copies = 16;

} // namespace

const grid& preamble()
{
    static const grid symbols = [] {
        constexpr gr_complex powers[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
        grid x(preamble_length, 2);
        for (size_t i = 0; i < preamble_length; i++)
            for (size_t tx = 0; tx < 2; tx++)
                x(i, tx) = powers[periods[tx][i % period] - '0'] *
                           (i < 2 * period ? pilot_size : -pilot_size);
        return x;
    }();
    return symbols;
}

frame_shape shape_of(const frame_header& header, size_t bits_per_codeword)
{
    frame_shape shape;
    if (header.kind == frame_kind::idle) {
        shape.header_copies = idle_header_copies;
    } else if (header.is_stream()) {
        shape.codewords = stream_place::in(header).codewords;
        shape.header_copies = most_header_copies;
    } else {
        shape.blocks = plan_payload(header, std::lcm(bits_per_codeword, size_t{ 8 }));
        shape.codewords = shape.blocks.sent / bits_per_codeword;
        const code_rate rate =
            header.fec() ? code_rates.at(header.rate) : code_rate{ "", 1, 1 };
        shape.header_copies =
            bits_per_codeword * rate.information > most_sturdy_bits * rate.coded ? 1 : 2;
    }
    shape.soundings = divide_up(shape.codewords, codewords_per_pilot);
    shape.length = head_length(shape) + 2 * (shape.codewords + shape.soundings);
    return shape;
}

grid head_symbols(const frame_header& header, size_t copies, codeword_encoder& encoder)
{
    grid x(preamble_length + copies * header_length, 2);
    x.topRows(preamble_length) = preamble();
    encoder.from_labels(encode_header(header, copies).data(),
                        copies * header_codewords,
                        { { &x(preamble_length, 0), &x(preamble_length, 1) } });
    return x;
}

} // namespace gr::stbc::link::single_carrier
