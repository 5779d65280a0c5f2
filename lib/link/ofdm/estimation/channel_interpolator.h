// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/subcarrier_smoother.h"
#include "link/wiener_interpolator.h"

namespace gr::stbc::link {

/*!
 * The channel and the noise at every pair of a coded frame, from its soundings: the two
 * training pairs, the header and the midambles.
 *
 * Gains are smoothed across subcarriers and then interpolated in time. A sounding that a
 * burst has hit counts for less, and so does a subcarrier that holds a spur. The phase
 * that all paths share is left out, since it moves too fast to interpolate.
 */
class channel_interpolator
{
public:
    struct sounding {
        double time; //!< in pairs
        grid gains;  //!< as measured
    };

    struct prediction {
        grid gains;
        //! On an ordinary subcarrier, with the gains' error. Infinite for a silent
        //! antenna.
        std::array<float, max_antennas> noise;
    };

    explicit channel_interpolator(const subcarrier_smoother& smoother)
        : d_smoother(smoother)
    {
    }

    //! Takes at least three soundings, in order of time.
    void fit(std::vector<sounding> soundings);

    prediction predict(double time);

    //! By subcarrier, how many times the ordinary noise it has: 1 unless clearly more.
    const Eigen::ArrayXf& subcarrier_noise() const { return d_subcarrier_noise; }

    //! What the fit leaves of each sounding, side by side, over its noise's deviation.
    grid residuals() const
    {
        return d_residuals.colwise() * d_subcarrier_noise.rsqrt().cast<gr_complex>();
    }

private:
    //! Its grids have two columns for each sounding.
    struct antenna {
        grid measured;
        grid smoothed; //!< and divided by the levels
        bool silent;
        double noise;          //!< of an ordinary sounding
        Eigen::ArrayXd noises; //!< by sounding
        Eigen::ArrayXd levels; //!< by sounding, in amplitude, about 1
        Index kept;            //!< terms
        wiener_interpolator filter;
    };

    void smooth(antenna& a, const grid& soundings);
    static void measure_noise(antenna& a, const Eigen::ArrayXXd& power);
    void fit_in_time(antenna& a, const Eigen::ArrayXXd& power, grid& terms);
    void choose_terms(antenna& a, const grid& terms);
    bool discount_noisy_subcarriers();
    float predict(antenna& a, double time, gr_complex* gains);

    const subcarrier_smoother& d_smoother;
    Eigen::ArrayXd d_times;
    std::vector<antenna> d_antennas;
    Eigen::ArrayXf d_subcarrier_noise;
    grid d_residuals;
};

} // namespace gr::stbc::link
