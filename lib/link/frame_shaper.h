// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_format.h"

namespace gr::stbc::link {

/*!
 * Makes the samples that are sent: it modulates frames, oversamples them and limits their
 * peaks. The filter runs on from frame to frame, so the last samples of one come with the
 * next.
 */
class frame_shaper
{
public:
    //! A sample's rms is this far below the peak, which one in ten million would pass.
    static constexpr double crest = 4;

    //! No sample's magnitude exceeds `peak`, which is from 1e-6 to 1.
    frame_shaper(const waveform& form, double peak);

    const frame_format& format() const { return d_format; }

    //! As modulator::modulate(), with oversample() times the samples.
    const tx_samples& write(const frame_header& header,
                            const frame_shape& shape,
                            const gr_complex* codewords);

    //! The last frame's end, and then zeros to push it out of any other filter on its
    //! way.
    const tx_samples& flush();

private:
    const tx_samples& finish(tx_samples& plain);
    void interpolate(size_t tx, const std::vector<gr_complex>& plain);

    frame_format d_format;
    float d_peak;
    std::unique_ptr<modulator> d_modulator;
    std::vector<std::vector<float>>
        d_taps; //!< for each phase of the output, oldest first
    tx_samples d_history, d_shaped, d_zeros;
    std::vector<gr_complex> d_phase;
};

} // namespace gr::stbc::link
