// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/codeword_encoder.h"
#include "link/ofdm/frame_plan.h"
#include <gnuradio/fft/fft.h>

namespace gr::stbc::link {

//! What the header's pair of symbols holds. `encoder` is of header_code().
grid header_pair(const frame_layout& layout,
                 const frame_header& header,
                 codeword_encoder& encoder);

//! Turns a header and a payload's codewords into a frame for two antennas.
class ofdm_modulator
{
public:
    using samples = std::array<std::vector<gr_complex>, 2>;

    //! The samples of each antenna have this `rms`.
    ofdm_modulator(int fft_len, float rms);

    const frame_layout& layout() const { return d_layout; }

    //! The codewords are [tx][slot]. The result is valid until the next call.
    samples& modulate(const frame_header& header,
                      const frame_plan& plan,
                      const gr_complex* codewords);

    //! The sync field and the training.
    const samples& preamble() const { return d_preamble; }

private:
    //! Appends `count` samples of a symbol's periodic waveform, from `lead` before its
    //! start.
    void append_symbol(const gr_complex* symbol,
                       size_t lead,
                       size_t count,
                       std::vector<gr_complex>& out);
    void append_pair(const grid& pair, samples& out);

    frame_layout d_layout;
    float d_gain;
    fft::fft_complex_rev d_fft;
    codeword_encoder d_header_encoder{ header_code() };
    samples d_preamble, d_frame;
};

} // namespace gr::stbc::link
