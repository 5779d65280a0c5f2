// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/channel_report.h"
#include "link/ofdm/estimation/subcarrier_smoother.h"
#include "link/ofdm/pair_reader.h"

namespace gr::stbc::link {

/*!
 * Estimates the channel, the noise and the DC from a frame's training, and refines its
 * timing. Each of the two training pairs measures the gains. Their sum holds the channel,
 * and their difference only noise, DC and the change of phase between them.
 *
 * If strong noise comes from one direction, the antennas are mixed into beams, of which
 * all but one are rid of it. Every later stage then takes those beams for antennas.
 */
class channel_estimator
{
public:
    channel_estimator(const frame_layout& layout, pair_reader& reader);

    //! Starts the reader on the frame. Returns the timing, moved by at most one prefix.
    frame_timing measure(const sample_buffer& samples, frame_timing timing);

    const channel_estimate& estimate() const { return d_estimate; }
    bool forms_beams() const { return !d_beams.empty(); }

    // These three are as the reader gives its pairs.
    const grid& gains() const { return d_gains; }
    //! Samples of it, as many as in one pair.
    grid noise() const { return in_beams(d_noise); }
    //! The gains that training pair 0 or 1 showed, not smoothed.
    grid sounding(size_t pair) const;

    //! The radians by which an antenna's gains advance from the one pair to the other.
    double rotation(Index rx) const;

private:
    void measure_at(const sample_buffer& samples, frame_timing& timing);
    void weigh_antennas();
    void form_beams();
    grid in_beams(grid values) const;
    int best_shift();

    const frame_layout& d_layout;
    pair_reader& d_reader;
    subcarrier_smoother d_smoother;
    fft::fft_complex_rev d_to_delays;
    Eigen::ArrayXf d_taper;
    grid d_sum, d_difference; //!< over sqrt 2, so that their noise has variance 1
    grid d_noise;             //!< the difference, less what a common rotation explains
    spatial_whitener d_beams;
    grid d_gains;
    channel_estimate d_estimate;
};

} // namespace gr::stbc::link
