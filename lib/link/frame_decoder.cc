// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_decoder.h"
#include "core/simulate/bit_errors.h"
#include <numeric>

namespace gr::stbc::link {

decoded_frame frame_decoder::decode(const demodulated_frame& frame)
{
    const frame_header& header = frame.header;
    decoded_frame result;
    if (!frame.code)
        return { header.kind == frame_kind::idle, {}, {} };
    const auto ml = make_detector(*frame.code, { llr_clip });
    if (header.fec()) {
        result.payload = repack(
            d_codec.decode(frame.plan, *ml, frame.observed(), frame.codewords(), 1),
            1,
            8);
    } else {
        std::vector<uint8_t> labels(frame.codewords() *
                                    frame.code->symbols_per_codeword());
        ml->decide(frame.observed(), frame.codewords(), labels.data());
        result.payload = repack(labels, frame.code->constellation().bits_per_symbol(), 8);
    }
    result.intact = open_payload(result.payload, header.length, header.sequence);
    if (header.kind != frame_kind::pattern)
        return result;

    const std::vector<uint8_t> zeros(header.length);
    result.errors.bits = 8 * header.length;
    result.errors.errors =
        count_bit_errors(result.payload.data(), zeros.data(), zeros.size());
    if (header.fec()) {
        const auto sent = encode_payload(zeros, header.sequence, frame.plan, 1, d_codec);
        result.errors.raw_bits = sent.size();
        result.errors.raw_errors = std::inner_product(
            sent.begin(),
            sent.end(),
            d_codec.llrs(),
            uint32_t{ 0 },
            std::plus<>(),
            [](uint8_t bit, float llr) { return bit ^ (llr > 0 ? 1U : 0U); });
    }
    return result;
}

} // namespace gr::stbc::link
