// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_writer.h"
#include "link/framing/schemes.h"

namespace gr::stbc::link {

frame_writer::ready_scheme::ready_scheme(const stbc::code& code, fec_choice fec)
    : code(code), fec(fec), id(scheme_id(code)), encoder(code)
{
}

frame_writer::frame_writer(const code& code, int fft_len, double peak, fec_choice fec)
    : d_scheme(code, fec),
      d_peak(static_cast<float>(peak)),
      d_modulator(fft_len, static_cast<float>(peak / crest))
{
    require_range("peak", peak, 1e-6, 1);
}

void frame_writer::set_scheme(const code& code, fec_choice fec)
{
    d_scheme = { code, fec };
}

void frame_writer::set_turns(const std::vector<std::pair<code, fec_choice>>& turns)
{
    d_turns.clear();
    for (const auto& [code, fec] : turns)
        d_turns.emplace_back(code, fec);
}

const frame_writer::ready_scheme& frame_writer::scheme_of(frame_kind kind,
                                                          uint32_t sequence) const
{
    return kind == frame_kind::pattern && !d_turns.empty()
               ? d_turns[sequence % d_turns.size()]
               : d_scheme;
}

// An idle frame has nothing to code, so it stays one that every receiver knows.
frame_header frame_writer::next_header(frame_kind kind, size_t length) const
{
    const ready_scheme& next = scheme_of(kind, d_sequence);
    const bool coded = next.fec && kind != frame_kind::idle;
    return { coded ? coded_version : uncoded_version,
             kind,
             next.id,
             length,
             d_sequence,
             coded ? *next.fec : 0 };
}

size_t frame_writer::frame_length(frame_kind kind, size_t bytes) const
{
    const frame_layout& layout = d_modulator.layout();
    return layout.frame_length(
        frame_plan(layout, next_header(kind, bytes), scheme_of(kind, d_sequence).code)
            .pairs());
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
    const ready_scheme& used = scheme_of(header.kind, header.sequence);
    const frame_plan plan(d_modulator.layout(), truth, used.code);
    std::vector<uint8_t> labels;
    if (plan.pairs() > 0)
        labels = encode_payload(std::move(payload),
                                header.sequence,
                                plan.blocks,
                                used.code.constellation().bits_per_symbol(),
                                d_codec);
    samples& frame =
        d_modulator.modulate(header, plan, used.encoder.matrices(labels).data());
    // A shade under, so that rounding cannot carry a sample over.
    const float limit = d_peak * 0.999999F;
    for (auto& antenna : frame)
        for (gr_complex& x : antenna)
            if (std::norm(x) > limit * limit)
                x *= limit / std::abs(x);
    return frame;
}

} // namespace gr::stbc::link
