// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include "link/modulator.h"
#include "link/ofdm/frame_layout.h"
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc::link {

//! All that the rest of the link needs of a waveform. Nothing else chooses between them.
class frame_format
{
public:
    explicit frame_format(const waveform& form);

    size_t oversample() const { return static_cast<size_t>(d_form.oversample()); }
    frame_versions versions() const;

    //! For a payload of that kind, length and rate, whose sequence and scheme are left 0.
    frame_header header(frame_kind kind, size_t length, fec_choice fec) const;

    frame_shape shape(const frame_header& header, size_t bits_per_codeword) const;

    //! The rows of a channel_estimate that carry codewords.
    std::vector<Index> data_rows() const;

    //! The interpolator's taps, or none if the modulator's samples are sent as they are.
    std::vector<float> pulse() const;

    //! The samples of each antenna have this `rms`, with the pulse or without.
    std::unique_ptr<modulator> make_modulator(float rms) const;

    //! With `headers_only`, it gives every frame as if its scheme were unknown.
    std::unique_ptr<demodulator> make_demodulator(int antennas,
                                                  const std::vector<code>& own_codes,
                                                  demodulator::listener& listener,
                                                  bool headers_only = false) const;

private:
    waveform d_form;
    frame_layout d_ofdm;
};

} // namespace gr::stbc::link
