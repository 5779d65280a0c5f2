// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_decoder.h"
#include "core/codes/codeword_encoder.h"
#include "core/simulate/bit_errors.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! One data frame in this many is encoded again for its EVM.
constexpr uint32_t evm_stride = 4;
//! These give a frame's EVM to about 0.3 dB on two antennas.
constexpr size_t evm_codewords = 61;

//! How many runs of `length` differ.
uint64_t runs_in_error(const uint8_t* a, const uint8_t* b, size_t runs, size_t length)
{
    uint64_t errors = 0;
    for (size_t run = 0; run < runs; run++, a += length, b += length)
        errors += std::equal(a, a + length, b) ? 0 : 1;
    return errors;
}

uint64_t blocks_in_error(const demodulated_frame& frame,
                         const std::vector<uint8_t>& decoded)
{
    std::vector<uint8_t> bytes(frame.header.length);
    seal_payload(bytes, frame.plan.information / 8, frame.header.sequence);
    const std::vector<uint8_t> sent = repack(bytes, 8, 1);
    uint64_t errors = 0;
    for (size_t block = 0, at = 0; block < frame.plan.count;
         at += frame.plan.information_in(block++))
        errors +=
            runs_in_error(&sent[at], &decoded[at], 1, frame.plan.information_in(block));
    return errors;
}

//! Over codewords from all through the frame. `sent` has a label for each symbol.
double evm_squared(const demodulated_frame& frame,
                   const code& code,
                   const std::vector<uint8_t>& sent)
{
    const size_t symbols = code.symbols_per_codeword(),
                 antennas = frame.report.antennas();
    const size_t count = std::min(frame.codewords(), evm_codewords);
    const auto place = [&](size_t i) { return i * frame.codewords() / count; };
    std::vector<uint8_t> labels(count * symbols);
    for (size_t i = 0; i < count; i++)
        std::copy_n(&sent[place(i) * symbols], symbols, &labels[i * symbols]);
    const std::vector<gr_complex> x = codeword_encoder(code).matrices(labels);
    double error = 0, signal = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t rx = 0; rx < antennas; rx++)
            for (size_t slot = 0, at = 2 * (place(i) * antennas + rx); slot < 2; slot++) {
                const gr_complex expected =
                    frame.h[at] * x[4 * i + slot] + frame.h[at + 1] * x[4 * i + 2 + slot];
                error += std::norm(frame.y[at + slot] - expected);
                signal += std::norm(expected);
            }
    return signal > 0 ? error / signal : 0;
}

} // namespace

decoded_frame frame_decoder::decode(const demodulated_frame& frame)
{
    const frame_header& header = frame.header;
    if (!frame.code)
        return { header.kind == frame_kind::idle, {}, {} };
    const code& code = *frame.code;
    const unsigned width = code.constellation().bits_per_symbol();
    const auto ml = make_detector(code, { llr_clip });
    const bool pattern = header.kind == frame_kind::pattern;
    decoded_frame result;
    pattern_errors& errors = result.errors;
    std::vector<uint8_t> decided; // the detector's labels, or in a coded frame its bits
    if (header.fec()) {
        const auto& bits =
            d_codec.decode(frame.plan, *ml, frame.observed(), frame.codewords(), 1);
        result.payload = repack(bits, 1, 8);
        errors.block_errors = pattern && d_detailed ? blocks_in_error(frame, bits) : 0;
    } else {
        decided.resize(frame.codewords() * code.symbols_per_codeword());
        ml->decide(frame.observed(), frame.codewords(), decided.data());
        result.payload = repack(decided, width, 8);
    }
    result.intact = open_payload(result.payload, header.length, header.sequence);
    const std::vector<uint8_t> zeros(pattern ? header.length : 0);
    errors.bits = 8 * zeros.size();
    errors.errors = count_bit_errors(result.payload.data(), zeros.data(), zeros.size());
    const auto sent_in = [&](unsigned bits) {
        return encode_payload(
            pattern ? zeros : result.payload, header.sequence, frame.plan, bits, d_codec);
    };

    std::vector<uint8_t> sent;
    if (pattern && header.fec()) {
        sent = sent_in(1);
        decided.resize(sent.size());
        std::transform(d_codec.llrs(),
                       d_codec.llrs() + sent.size(),
                       decided.begin(),
                       [](float llr) { return llr > 0; });
        errors.raw_bits = sent.size();
        errors.raw_errors = count_bit_errors(decided.data(), sent.data(), sent.size());
    }
    if (!d_detailed || !(pattern || (result.intact && header.sequence % evm_stride == 0)))
        return result;

    const auto sent_labels = sent.empty() ? sent_in(width) : repack(sent, 1, width);
    result.evm_squared = evm_squared(frame, code, sent_labels);
    if (pattern) {
        errors.blocks = frame.plan.count;
        errors.codewords = frame.codewords();
        errors.codeword_errors = runs_in_error(decided.data(),
                                               (header.fec() ? sent : sent_labels).data(),
                                               errors.codewords,
                                               decided.size() / errors.codewords);
    }
    return result;
}

} // namespace gr::stbc::link
