// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/frame_writer.h"
#include "link/framing/schemes.h"

namespace gr::stbc::link {

frame_writer::frame_writer(const code& code, int fft_len, double peak, fec_choice fec)
    : d_code(code),
      d_scheme(scheme_id(code)),
      d_peak(static_cast<float>(peak)),
      d_layout(fft_len),
      d_symbols(d_layout, static_cast<float>(peak / crest)),
      d_fec(fec),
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

void frame_writer::set_scheme(const code& code, fec_choice fec)
{
    d_scheme = scheme_id(code);
    d_encoder = codeword_encoder(code);
    d_code = code;
    d_fec = fec;
}

// An idle frame has nothing to code, so it stays one that every receiver knows.
frame_header frame_writer::next_header(frame_kind kind, size_t length) const
{
    const bool coded = d_fec && kind != frame_kind::idle;
    return { coded ? coded_version : uncoded_version,
             kind,
             d_scheme,
             length,
             d_sequence,
             coded ? *d_fec : 0 };
}

size_t frame_writer::frame_length(frame_kind kind, size_t bytes) const
{
    return d_layout.frame_length(
        frame_plan(d_layout, next_header(kind, bytes), d_code).pairs());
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
    frame_header truth = header;
    truth.length = payload.size();
    const frame_plan plan(d_layout, truth, d_code);
    for (size_t tx = 0; tx < 2; tx++) {
        d_frame[tx] = d_preamble[tx];
        d_frame[tx].resize(d_layout.frame_length(plan.pairs()));
    }
    header_subcarriers(d_layout, header, d_header_encoder, d_subcarriers);
    write_pair(0);
    if (plan.pairs() > 0) {
        const auto labels = encode_payload(std::move(payload),
                                           header.sequence,
                                           plan.blocks,
                                           d_code.constellation().bits_per_symbol(),
                                           d_codec);
        d_codewords.resize(labels.size() / d_code.symbols_per_codeword());
        encode_matrices(d_encoder, labels, d_codewords);
    }
    for (size_t pair = 1, used = 0; pair <= plan.pairs(); pair++) {
        if (plan.is_midamble(pair))
            midamble_subcarriers(d_layout, pair, d_subcarriers);
        else
            data_subcarriers(d_layout,
                             pair,
                             &d_codewords[d_layout.data.size() * used++],
                             d_subcarriers);
        write_pair(pair);
    }
    for (auto& antenna : d_frame)
        limit_peaks(antenna);
    return d_frame;
}

void frame_writer::write_pair(size_t pair)
{
    const frame_layout& f = d_layout;
    std::vector<gr_complex> symbol(f.subcarriers());
    for (size_t tx = 0; tx < 2; tx++)
        for (size_t slot = 0; slot < 2; slot++) {
            for (size_t subcarrier = 0; subcarrier < symbol.size(); subcarrier++)
                symbol[subcarrier] = d_subcarriers[subcarrier][2 * tx + slot];
            const size_t at = f.start_of_pair(pair) + slot * f.symbol_length();
            d_symbols.write(symbol.data(), f.prefix, f.symbol_length(), &d_frame[tx][at]);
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
