// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_writer.h"
#include "link/framing/schemes.h"

namespace gr::stbc::link {

frame_writer::frame_writer(const code& code, int fft_len, double peak, fec_choice fec)
    : d_code(code),
      d_scheme(scheme_id(code)),
      d_fec(fec),
      d_peak(static_cast<float>(peak)),
      d_encoder(code),
      d_modulator(fft_len, static_cast<float>(peak / crest))
{
    require_range("peak", peak, 1e-6, 1);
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
    return d_modulator.layout().frame_length(
        frame_plan(d_modulator.layout(), next_header(kind, bytes), d_code).pairs());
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
    const frame_plan plan(d_modulator.layout(), truth, d_code);
    std::vector<uint8_t> labels;
    if (plan.pairs() > 0)
        labels = encode_payload(std::move(payload),
                                header.sequence,
                                plan.blocks,
                                d_code.constellation().bits_per_symbol(),
                                d_codec);
    samples& frame =
        d_modulator.modulate(header, plan, d_encoder.matrices(labels).data());
    // A shade under, so that rounding cannot carry a sample over.
    const float limit = d_peak * 0.999999F;
    for (auto& antenna : frame)
        for (gr_complex& x : antenna)
            if (std::norm(x) > limit * limit)
                x *= limit / std::abs(x);
    return frame;
}

} // namespace gr::stbc::link
