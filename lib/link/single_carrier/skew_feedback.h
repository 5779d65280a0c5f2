// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/single_carrier/channel_tracker.h"
#include "link/single_carrier/symbol_modulator.h"

namespace gr::stbc::link::single_carrier {

/*!
 * Takes out a skew between the transmit antennas by decision feedback.
 *
 * cancel_skew() must find each antenna's slope from what is heard, and in a poorly
 * conditioned channel it cannot. But the slope follows from the symbols, and a first
 * detection gives those.
 */
class skew_feedback
{
public:
    explicit skew_feedback(double rolloff);

    //! Measures each path's delay on a head, whose symbols are known.
    void fit(const head_reader& reader, const channel_tracker& channel);

    //! What is left if the decisions are right.
    const noise_meter& noise() const { return d_noise; }

    //! Takes the payload's likeliest codewords, as [tx][slot].
    void decide(const frame_header& header,
                const frame_shape& shape,
                const gr_complex* codewords);

    //! `y` begins at that symbol of the frame, where the gains are `h`.
    void cancel(size_t first, const path_gains& h, grid& y) const;

private:
    void find_slope(size_t tx, const gr_complex* symbols, size_t count);

    std::vector<float> d_taps;
    symbol_modulator d_modulator{ pilot_size };
    std::vector<gr_complex> d_padded;
    std::array<Eigen::ArrayXcf, 2> d_slopes;
    std::array<float, 2 * max_antennas> d_earliness{}; //!< of each path, in symbols
    noise_meter d_noise;
};

} // namespace gr::stbc::link::single_carrier
