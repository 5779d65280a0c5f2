// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_writer.h"
#include "link/schemes.h"

namespace gr::stbc::link {

frame_writer::frame_writer(const code& code, int fft_len, double peak)
    : d_code(code),
      d_scheme(scheme_id(code)),
      d_peak(static_cast<float>(peak)),
      d_layout(fft_len),
      d_symbols(d_layout, static_cast<float>(peak / crest)),
      d_header_encoder(header_code()),
      d_encoder(code)
{
    require_range("peak", peak, 1e-6, 1);
    const frame_layout& f = d_layout;
    for (size_t tx = 0; tx < 2; tx++) {
        d_preamble[tx].resize(f.start_of(header_field));
        d_symbols.write(f.sync[tx].data(),
                        0,
                        f.length_of(sync_field),
                        &d_preamble[tx][f.start_of(sync_field)]);
        d_symbols.write_training(tx, &d_preamble[tx][f.start_of(training_field)]);
    }
}

frame_header frame_writer::next_header(frame_kind kind, size_t length) const
{
    return { frame_version, kind, d_scheme, length, d_sequence };
}

size_t frame_writer::frame_length(frame_kind kind, size_t bytes) const
{
    const frame_header header{ frame_version, kind, 0, bytes, 0 };
    return d_layout.frame_length(
        header.payload_pairs(d_layout.data.size() * d_code.bits_per_codeword()));
}

const frame_writer::samples& frame_writer::write(frame_kind kind,
                                                 std::vector<uint8_t> payload)
{
    require(payload.size() <= max_payload,
            "a PDU of ",
            payload.size(),
            " bytes is over a frame's limit of ",
            max_payload);
    const frame_header header = next_header(kind, payload.size());
    if (kind != frame_kind::idle)
        d_sequence = (d_sequence + 1) % sequence_modulus;
    return write(header, std::move(payload));
}

const frame_writer::samples& frame_writer::write(const frame_header& header,
                                                 std::vector<uint8_t> payload)
{
    const size_t tones = d_layout.data.size(),
                 bits_per_pair = tones * d_code.bits_per_codeword();
    const size_t length = frame_length(header.kind, payload.size());
    const size_t pairs = (length - d_layout.frame_length(0)) / d_layout.pair_length();
    for (size_t tx = 0; tx < 2; tx++) {
        d_frame[tx] = d_preamble[tx];
        d_frame[tx].resize(length);
    }

    const frame_header::bytes packed = header.pack();
    std::vector<uint8_t> repeats(tones / 2);
    for (size_t i = 0; i < repeats.size(); i++)
        repeats[i] = packed[i % packed.size()];
    scramble(repeats.data(), repeats.size(), sequence_modulus);
    write_pairs(d_header_encoder, header_code(), repeats, 0);
    if (pairs > 0) {
        seal_payload(payload, pairs * bits_per_pair / 8, header.sequence);
        write_pairs(d_encoder, d_code, payload, 1);
    }
    for (auto& antenna : d_frame)
        limit_peaks(antenna);
    return d_frame;
}

void frame_writer::write_pairs(codeword_encoder& encoder,
                               const code& code,
                               const std::vector<uint8_t>& bytes,
                               size_t first_pair)
{
    repack(bytes, 8, code.constellation().bits_per_symbol(), d_labels);
    const size_t codewords = d_labels.size() / code.symbols_per_codeword();
    for (auto& antenna : d_codewords)
        antenna.resize(2 * codewords);
    encoder.from_labels(
        d_labels.data(), codewords, { { d_codewords[0].data(), d_codewords[1].data() } });

    const frame_layout& f = d_layout;
    std::vector<gr_complex> tones(f.tones());
    for (size_t symbol = 0; symbol < 2 * codewords / f.data.size(); symbol++)
        for (size_t tx = 0; tx < 2; tx++) {
            const size_t slot = symbol % 2, pair = first_pair + symbol / 2;
            const gr_complex* x =
                &d_codewords[tx][(symbol - slot) * f.data.size() + slot];
            for (size_t i = 0; i < f.data.size(); i++)
                tones[f.data[i]] = x[2 * i] * f.sign[f.data[i]];
            for (const size_t tone : f.pilots)
                tones[tone] =
                    f.sign[tone] * f.polarity(pair) * frame_layout::cover(tx, slot);
            const size_t at = f.start_of_pair(pair) + slot * f.symbol_length();
            d_symbols.write(tones.data(), f.prefix, f.symbol_length(), &d_frame[tx][at]);
        }
}

void frame_writer::limit_peaks(std::vector<gr_complex>& antenna) const
{
    // A shade under, so that rounding cannot carry a sample over.
    const float limit = d_peak * 0.999999F;
    for (gr_complex& x : antenna)
        if (std::norm(x) > limit * limit)
            x *= limit / std::abs(x);
}

} // namespace gr::stbc::link
