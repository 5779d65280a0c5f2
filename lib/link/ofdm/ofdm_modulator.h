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

class ofdm_modulator : public modulator
{
public:
    //! The samples of each antenna have this `rms`.
    ofdm_modulator(int fft_len, float rms);

    tx_samples& modulate(const frame_header& header,
                         const frame_shape& shape,
                         const gr_complex* codewords) override;

    //! The sync field and the training.
    const tx_samples& preamble() const { return d_preamble; }

private:
    //! Appends `count` samples of a symbol's periodic waveform, from `lead` before its
    //! start.
    void append_symbol(const gr_complex* symbol,
                       size_t lead,
                       size_t count,
                       std::vector<gr_complex>& out);
    void append_pair(const grid& pair, tx_samples& out);

    frame_layout d_layout;
    float d_gain;
    fft::fft_complex_rev d_fft;
    codeword_encoder d_header_encoder{ header_code() };
    tx_samples d_preamble, d_frame;
};

} // namespace gr::stbc::link
