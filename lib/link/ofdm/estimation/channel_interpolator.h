// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/estimation/subcarrier_smoother.h"
#include "link/ofdm/estimation/wiener_interpolator.h"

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
    //! Noise is taken as no lower than this share of the signal, 50 dB down. No scheme
    //! needs more, and far beyond it the detector has to leave single precision.
    static constexpr double least_noise = 1e-5;

    struct sounding {
        double time;                   //!< in pairs
        std::vector<tone_gains> gains; //!< as measured, by subcarrier
    };

    struct prediction {
        std::vector<tone_gains> gains; //!< by subcarrier
        //! On an ordinary subcarrier, with the error of the gains. Infinite for a silent
        //! antenna.
        std::array<float, max_antennas> noise;
    };

    explicit channel_interpolator(const frame_layout& layout);

    //! Takes at least three soundings, in order of time.
    void fit(std::vector<sounding> soundings);

    void predict(double time, prediction& out);

    //! By subcarrier, how many times the ordinary noise it has. It is 1 unless clearly
    //! more.
    const std::vector<float>& subcarrier_noise() const { return d_subcarrier_noise; }

private:
    struct antenna {
        bool silent;
        double noise;               //!< of an ordinary sounding
        std::vector<double> noises; //!< by sounding
        std::vector<float> levels;  //!< by sounding, in amplitude, about 1
        size_t kept;                //!< terms
        wiener_interpolator filter;
    };

    void smooth(const std::vector<sounding>& soundings);
    void measure_noise(size_t rx);
    void fit_in_time(size_t rx);
    void choose_terms(size_t rx);
    bool discount_noisy_subcarriers(const std::vector<sounding>& measured,
                                    std::vector<sounding>& cleaned);
    float level_at(size_t rx, double time) const;

    size_t d_subcarriers;
    subcarrier_smoother d_smoother;
    std::vector<double> d_times;
    //! By sounding. Each antenna's are divided by its level.
    std::vector<std::vector<tone_gains>> d_terms, d_smoothed;
    std::array<antenna, max_antennas> d_antennas{};
    std::vector<float> d_subcarrier_noise;
};

} // namespace gr::stbc::link
