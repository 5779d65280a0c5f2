// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/sync/preamble_detector.h"
#include <gnuradio/fft/fft.h>

namespace gr::stbc::link {

//! Where and how to read a frame's symbols.
struct frame_timing {
    //! The start of the first training symbol's FFT window. It puts the middle of the
    //! channel's delays in the middle of the prefix.
    uint64_t window;
    double offset; //!< of the carrier, in cycles per sample
    std::array<gr_complex, max_antennas> dc;
    antenna_set ignored{}; //!< those that are read as silent
    size_t skew = 0;       //!< samples between the antennas' strongest paths
};

/*!
 * Confirms a candidate by correlating with each antenna's training. That gives the
 * timing, and settles the whole number of cycles that the sync field's phase leaves open.
 */
class synchroniser
{
public:
    //! How many periods from a candidate's position it, and the header, may need: the
    //! frame to its header's end, and four more for a late timing and its refinement.
    static constexpr size_t reach =
        frame_layout::periods_per_pair * header_field.end() + 4;

    synchroniser(const frame_layout& layout, size_t antennas);

    std::optional<frame_timing> confirm(const sample_buffer& samples,
                                        const preamble_detector::candidate& candidate);

private:
    struct match {
        double score = 0;
        size_t lag = 0;
        int cycles = 0;
        size_t skew = 0;
    };

    match correlate(int cycles);
    double refine_offset(const sample_buffer& samples,
                         const frame_timing& timing,
                         bool in_beams);

    const frame_layout& d_layout;
    size_t d_antennas, d_size;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
    std::array<ops::buffer, 2> d_templates;
    std::vector<ops::buffer> d_spectra; //!< twice over, so that any shift is one run
    std::array<double, max_antennas> d_weight{};
    std::vector<double> d_profile;
    Eigen::MatrixXcf d_window; //!< a column of samples for each antenna
    int d_last_cycles = 0;
};

} // namespace gr::stbc::link
