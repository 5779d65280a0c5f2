// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/codeword_encoder.h"
#include "link/frame_shaper.h"

namespace gr::stbc::link {

//! Numbers and encodes payloads, and has a frame_shaper make frames of them.
class frame_writer
{
public:
    using samples = tx_samples;

    //! No sample's magnitude exceeds `peak`, which is from 1e-6 to 1.
    frame_writer(const code& code,
                 const waveform& form,
                 double peak,
                 fec_choice fec = {});

    //! For the frames from now on. Their numbering carries on.
    void set_scheme(const code& code, fec_choice fec);
    const code& scheme() const { return d_scheme.code; }
    fec_choice fec() const { return d_scheme.fec; }

    //! Pattern frame number n then has turn n mod their count. None restores scheme().
    void set_turns(const std::vector<std::pair<code, fec_choice>>& turns);

    //! The header that the next frame would get.
    frame_header next_header(frame_kind kind, size_t length) const;

    //! Samples per antenna in a frame with this many bytes of payload.
    size_t frame_length(frame_kind kind, size_t bytes) const;

    //! The next frame, valid until the next call. Throws if the payload is too long.
    const samples& write(frame_kind kind, std::vector<uint8_t> payload);

    //! The same with any header at all, and without moving the sequence number on.
    const samples& write(const frame_header& header, std::vector<uint8_t> payload);

    const samples& flush() { return d_shaper.flush(); }

private:
    struct ready_scheme {
        ready_scheme(const stbc::code& code, fec_choice fec);

        stbc::code code;
        fec_choice fec;
        uint32_t id;
        mutable codeword_encoder encoder; //!< It holds only scratch space.
    };

    const ready_scheme& scheme_of(frame_kind kind, uint32_t sequence) const;

    ready_scheme d_scheme;
    std::vector<ready_scheme> d_turns;
    uint32_t d_sequence = 0;
    bicm_codec d_codec;
    frame_shaper d_shaper;
};

} // namespace gr::stbc::link
