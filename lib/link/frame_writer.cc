// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_writer.h"
#include "link/framing/schemes.h"

namespace gr::stbc::link {

frame_writer::ready_scheme::ready_scheme(const stbc::code& code, fec_choice fec)
    : code(code), fec(fec), id(scheme_id(code)), encoder(code)
{
}

frame_writer::frame_writer(const code& code,
                           const waveform& form,
                           double peak,
                           fec_choice fec)
    : d_scheme(code, fec), d_shaper(form, peak)
{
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

frame_header frame_writer::next_header(frame_kind kind, size_t length) const
{
    const ready_scheme& next = scheme_of(kind, d_sequence);
    frame_header header = d_shaper.format().header(kind, length, next.fec);
    header.scheme = next.id;
    header.sequence = d_sequence;
    return header;
}

size_t frame_writer::frame_length(frame_kind kind, size_t bytes) const
{
    const frame_format& format = d_shaper.format();
    const size_t bits = scheme_of(kind, d_sequence).code.bits_per_codeword();
    return format.shape(next_header(kind, bytes), bits).length * format.oversample();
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
    const frame_header truth =
        d_shaper.format().header(header.kind, payload.size(), header.fec());
    const ready_scheme& used = scheme_of(header.kind, header.sequence);
    const frame_shape shape =
        d_shaper.format().shape(truth, used.code.bits_per_codeword());
    std::vector<uint8_t> labels;
    if (shape.codewords > 0)
        labels = encode_payload(std::move(payload),
                                header.sequence,
                                shape.blocks,
                                used.code.constellation().bits_per_symbol(),
                                d_codec);
    return d_shaper.write(header, shape, used.encoder.matrices(labels).data());
}

} // namespace gr::stbc::link
