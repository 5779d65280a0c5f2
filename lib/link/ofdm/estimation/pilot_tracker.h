// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/channel_estimator.h"

namespace gr::stbc::link {

/*!
 * Follows what changes after the training, from the pilots of each pair of symbols:
 *
 * - a phase common to all paths, taken afresh each pair, since phase noise is fast;
 * - a phase for each path, by a Kalman filter, since separate oscillators drift slowly;
 * - a delay that grows steadily with the clock offset, by recursive least squares.
 */
class pilot_tracker
{
public:
    explicit pilot_tracker(const frame_layout& layout);

    void start(const channel_estimate& estimate);

    //! How many samples late to read pair `pair`, to follow the clock. At most a prefix.
    int slip(size_t pair) const;

    //! Takes the subcarriers [rx][slot] of the next pair, read slip() samples late.
    void update(size_t pair,
                int slip,
                const std::array<std::vector<gr_complex>, 4>& subcarriers);

    //! Writes the present gains [data subcarrier][rx][tx], with the subcarriers' signs.
    void data_gains(size_t antennas, gr_complex* out) const;

    //! Beyond the offset that the synchroniser found, in cycles per sample.
    double carrier_offset() const { return d_phase / (2 * pi * d_elapsed); }
    //! How much faster the receiver's clock is, as a fraction.
    double clock_offset() const { return d_drift; }

private:
    struct pilot {
        size_t subcarrier;
        //! By path: the measured gain times the conjugate of the predicted one.
        tone_gains innovation;
        gr_complex innovation_sum;
        double power; //!< of its four gains
    };

    void measure(size_t pair, const std::array<std::vector<gr_complex>, 4>& subcarriers);
    void update_clock(gr_complex derotation);
    void update_paths(gr_complex derotation);

    const frame_layout& d_layout;
    std::vector<tone_gains> d_gains;
    std::vector<pilot> d_pilots;
    std::array<double, 4> d_path_power{}; //!< over the pilots
    double d_centroid = 0; //!< of the pilots' power, in subcarrier spacings
    double d_elapsed = 1, d_phase = 0, d_drift = 0, d_drift_information = 0;
    std::array<double, 4> d_path_phase{}, d_path_variance{};
    tone_gains d_rotation{};
    std::vector<gr_complex> d_slope; //!< by subcarrier
};

} // namespace gr::stbc::link
