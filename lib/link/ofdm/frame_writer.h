// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/codeword_encoder.h"
#include "link/ofdm/frame_plan.h"
#include "link/ofdm/pair_contents.h"

namespace gr::stbc::link {

//! Builds frames for two antennas.
class frame_writer
{
public:
    using samples = std::array<std::vector<gr_complex>, 2>;

    //! A sample's rms is this far below the peak, which one in ten million would pass.
    static constexpr double crest = 4;

    //! No sample's magnitude exceeds `peak`, which is from 1e-6 to 1.
    frame_writer(const code& code, int fft_len, double peak, fec_choice fec = {});

    //! For the frames from now on. Their numbering carries on.
    void set_scheme(const code& code, fec_choice fec);
    const code& scheme() const { return d_code; }
    fec_choice fec() const { return d_fec; }

    //! The header that the next frame would get.
    frame_header next_header(frame_kind kind, size_t length) const;

    //! Samples per antenna in a frame with this many bytes of payload.
    size_t frame_length(frame_kind kind, size_t bytes) const;

    //! The next frame, valid until the next call. Throws if the payload is too long.
    const samples& write(frame_kind kind, std::vector<uint8_t> payload);

    //! The same with any header at all, and without moving the sequence number on.
    const samples& write(const frame_header& header, std::vector<uint8_t> payload);

private:
    void write_pair(size_t pair);
    void limit_peaks(std::vector<gr_complex>& antenna) const;

    code d_code;
    uint32_t d_scheme, d_sequence = 0;
    float d_peak;
    frame_layout d_layout;
    symbol_writer d_symbols;
    fec_choice d_fec;
    codeword_encoder d_header_encoder, d_encoder;
    bicm_codec d_codec;
    samples d_preamble, d_frame;
    std::vector<tone_gains> d_codewords;
    pair_subcarriers d_subcarriers;
};

} // namespace gr::stbc::link
