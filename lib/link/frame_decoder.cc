// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_decoder.h"
#include "core/codes/codeword_encoder.h"
#include "core/detect/abandonable_detector.h"
#include "core/simulate/bit_errors.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! One data frame in this many is encoded again for its EVM.
constexpr uint32_t evm_stride = 4;
//! These give a frame's EVM to about 0.3 dB on two antennas.
constexpr size_t evm_codewords = 61;

//! How many differ, of `runs` equal parts.
uint64_t
runs_in_error(const std::vector<uint8_t>& a, const std::vector<uint8_t>& b, size_t runs)
{
    const size_t length = a.size() / runs;
    uint64_t errors = 0;
    for (size_t at = 0; at < runs * length; at += length)
        errors += std::equal(&a[at], &a[at] + length, &b[at]) ? 0 : 1;
    return errors;
}

uint64_t blocks_in_error(const demodulated_frame& frame,
                         const std::vector<uint8_t>& decoded)
{
    std::vector<uint8_t> bytes(frame.header.length);
    seal_payload(bytes, frame.plan.information / 8, frame.header.sequence);
    const std::vector<uint8_t> sent = repack(bytes, 8, 1);
    uint64_t errors = 0;
    for (size_t block = 0, at = 0; block < frame.plan.count; block++) {
        const size_t length = frame.plan.information_in(block);
        errors += std::equal(&sent[at], &sent[at] + length, &decoded[at]) ? 0 : 1;
        at += length;
    }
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

bool frame_decoder::may_give_evm(const demodulated_frame& frame)
{
    return frame.code && (frame.header.kind == frame_kind::pattern ||
                          frame.header.sequence % evm_stride == 0);
}

std::optional<decoded_frame> frame_decoder::decode(const demodulated_frame& frame,
                                                   frame_effort effort)
try {
    if (!frame.code)
        return decoded_frame{ frame.header.kind == frame_kind::idle, {}, {} };
    return decode(frame, abandonable_detector(*frame.code, llr_clip, d_wanted), effort);
} catch (const abandoned&) {
    return std::nullopt;
}

decoded_frame frame_decoder::decode(const demodulated_frame& frame,
                                    const detector& ml,
                                    frame_effort effort)
{
    const frame_header& header = frame.header;
    if (frame_sample sample(frame, ml);
        !effort.even_if_hopeless && sample.shows_no_hope())
        return give_up(frame, sample);
    const unsigned width = frame.code->constellation().bits_per_symbol();
    std::vector<uint8_t> labels;
    if (!header.fec()) {
        labels.resize(frame.codewords() * frame.code->symbols_per_codeword());
        ml.decide(frame.observed(), frame.codewords(), labels.data());
    }
    const codeword_run run{
        &ml, frame.observed(), frame.codewords(), frame.code->bits_per_codeword(), 1
    };
    const std::vector<uint8_t>& decided =
        header.fec() ? d_codec.decode(frame.plan, { run }, d_passes) : labels;
    decoded_frame result;
    result.payload = repack(decided, header.fec() ? 1 : width, 8);
    result.intact = open_payload(result.payload, header.length, header.sequence);
    if (header.kind == frame_kind::pattern)
        check_pattern(frame, *frame.code, decided, effort.in_detail, result);
    else if (effort.in_detail && result.intact && may_give_evm(frame))
        result.evm_squared = evm_squared(
            frame,
            *frame.code,
            encode_payload(result.payload, header.sequence, frame.plan, width, d_codec));
    return result;
}

// On so little information, the LDPC decoder would leave as many errors as it was given.
decoded_frame frame_decoder::give_up(const demodulated_frame& frame, frame_sample& sample)
{
    const frame_header& header = frame.header;
    decoded_frame result{ false, {}, {} };
    result.errors.hopeless = true;
    if (header.kind != frame_kind::pattern)
        return result;
    const auto sent = encode_payload(
        std::vector<uint8_t>(header.length), header.sequence, frame.plan, 1, d_codec);
    const frame_sample::shares wrong = sample.wrong(sent);
    const auto part = [](double share, uint64_t all) {
        return static_cast<uint64_t>(std::llround(share * static_cast<double>(all)));
    };
    pattern_errors& errors = result.errors;
    errors.bits = 8 * header.length;
    errors.errors = part(wrong.bits, errors.bits);
    errors.raw_bits = header.fec() ? sent.size() : 0;
    errors.raw_errors = part(wrong.bits, errors.raw_bits);
    errors.codewords = frame.codewords();
    errors.codeword_errors = part(wrong.codewords, errors.codewords);
    errors.block_errors = errors.blocks = frame.plan.count;
    result.evm_squared =
        evm_squared(frame,
                    *frame.code,
                    repack(sent, 1, frame.code->constellation().bits_per_symbol()));
    return result;
}

//! `decided` are the detector's labels, or in a coded frame the LDPC decoder's bits.
void frame_decoder::check_pattern(const demodulated_frame& frame,
                                  const code& code,
                                  const std::vector<uint8_t>& decided,
                                  bool in_detail,
                                  decoded_frame& result)
{
    const frame_header& header = frame.header;
    const unsigned width = code.constellation().bits_per_symbol();
    const std::vector<uint8_t> zeros(header.length);
    pattern_errors& errors = result.errors;
    errors.bits = 8 * zeros.size();
    errors.errors = count_bit_errors(result.payload.data(), zeros.data(), zeros.size());
    errors.codewords = frame.codewords();
    errors.blocks = frame.plan.count;
    if (header.fec()) {
        const auto sent = encode_payload(zeros, header.sequence, frame.plan, 1, d_codec);
        std::vector<uint8_t> signs(sent.size());
        std::transform(d_codec.llrs(),
                       d_codec.llrs() + signs.size(),
                       signs.begin(),
                       [](float llr) { return llr > 0; });
        errors.raw_bits = sent.size();
        errors.raw_errors = count_bit_errors(signs.data(), sent.data(), sent.size());
        if (in_detail) {
            errors.block_errors = blocks_in_error(frame, decided);
            errors.codeword_errors = runs_in_error(signs, sent, errors.codewords);
            result.evm_squared = evm_squared(frame, code, repack(sent, 1, width));
        }
    } else if (in_detail) {
        const auto sent =
            encode_payload(zeros, header.sequence, frame.plan, width, d_codec);
        errors.codeword_errors = runs_in_error(decided, sent, errors.codewords);
        result.evm_squared = evm_squared(frame, code, sent);
    }
}

} // namespace gr::stbc::link
