// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/pilot_tracker.h"
#include "link/ofdm/sync/sample_clock.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! The variance of a path's own phase change over one pair: half a degree, squared.
constexpr double path_wander = 7.6e-5;

} // namespace

void pilot_tracker::start(const grid& training_gains)
{
    d_training = training_gains;
    d_unbroken = true;
    d_phase = d_drift = 0;
    d_drift_information = 1 / (usual_clock_offset * usual_clock_offset);
    d_path_phase = d_path_variance.setZero(d_training.cols());
    d_rotation.setOnes(d_training.cols());
    d_power = d_training(d_layout.pilots, Eigen::indexing::all).abs2().cast<double>();
    double moment = 0;
    for (Index i = 0; i < d_power.rows(); i++)
        moment += d_power.row(i).sum() * d_layout.frequency[d_layout.pilots[i]];
    d_centroid = d_power.sum() > 0 ? moment / d_power.sum() : 0;
}

int pilot_tracker::slip(size_t pair) const
{
    return whole_slip(d_layout,
                      d_drift * since_training(d_layout, static_cast<double>(pair)));
}

void pilot_tracker::update(size_t pair, const grid& heard)
{
    const int late = slip(pair);
    d_elapsed = since_training(d_layout, static_cast<double>(pair));
    const double radians =
        -2 * pi * (d_drift * d_elapsed - late) / static_cast<double>(d_layout.fft_len);
    // Each measured gain times the conjugate of the predicted one.
    grid innovation = pilot_gains(d_layout, pair, heard);
    for (Index i = 0; i < innovation.rows(); i++) {
        const Index k = d_layout.pilots[i];
        const gr_complex delay =
            std::polar(1.0F, static_cast<float>(radians * d_layout.frequency[k]));
        for (Index path = 0; path < innovation.cols(); path++)
            innovation(i, path) *=
                std::conj(d_training(k, path) * d_rotation[path] * delay);
    }
    const gr_complex match = innovation.sum();
    d_unbroken &= std::norm(match) > std::pow(least_pilot_match * d_power.sum(), 2);
    const float common_phase = std::arg(match);
    d_phase += common_phase;
    innovation *= std::polar(1.0F, -common_phase);
    follow_antennas(innovation);
    update_clock(innovation);

    const Eigen::ArrayXcf ramp = delay_ramp(d_layout, d_drift * d_elapsed - late);
    d_gains.resizeLike(d_training);
    for (Index path = 0; path < d_gains.cols(); path++) {
        double& variance = d_path_variance[path];
        variance = 1 / (1 / (variance + path_wander) + 2 * d_power.col(path).sum());
        // Beyond a radian, a sine says nothing true of its angle.
        d_path_phase[path] +=
            std::clamp(2 * variance * innovation.col(path).sum().imag(), -1.0, 1.0);
        d_rotation[path] =
            std::polar(1.0F, static_cast<float>(d_phase + d_path_phase[path]));
        d_gains.col(path) = d_training.col(path) * d_rotation[path] * ramp;
    }
}

// An antenna that is slightly mistuned turns faster than its paths' filters can follow.
// Where its phase has moved by more than they and noise explain, it is taken as it is.
void pilot_tracker::follow_antennas(grid& innovation)
{
    constexpr double deviations = 4;
    for (Index rx = 0; rx < innovation.cols() / 2; rx++) {
        const double angle = std::arg(of_antenna(innovation, rx).sum());
        const double variance = 1 / (2 * of_antenna(d_power, rx).sum()) + path_wander +
                                of_antenna(d_path_variance, rx).minCoeff();
        if (angle * angle > deviations * deviations * variance) {
            of_antenna(d_path_phase, rx) += angle;
            of_antenna(innovation, rx) *= std::polar(1.0F, static_cast<float>(-angle));
        }
    }
}

// A phase measured on a gain of power p has variance 1 / 2p.
void pilot_tracker::update_clock(const grid& innovation)
{
    // Radians for each subcarrier spacing, per unit of clock offset.
    const double slope = -2 * pi * d_elapsed / static_cast<double>(d_layout.fft_len);
    double gradient = 0;
    for (Index i = 0; i < innovation.rows(); i++) {
        const double regressor =
            slope * (d_layout.frequency[d_layout.pilots[i]] - d_centroid);
        gradient += 2 * regressor * innovation.row(i).sum().imag();
        d_drift_information += 2 * regressor * regressor * d_power.row(i).sum();
    }
    const double correction = gradient / d_drift_information;
    d_drift += correction;
    // The common phase was that at the centroid, and a delay rotates about the carrier.
    d_phase -= correction * slope * d_centroid;
}

void pilot_tracker::add(size_t pair, grid heard, demodulated_frame& frame)
{
    update(pair, heard);
    d_whitener.apply(heard);
    d_whitener.apply(d_gains);
    append_codewords(d_layout, heard, d_gains, frame.y, frame.h);
    // From one pair to the next the gains' own error stays, and the noise is new.
    grid errors = pilot_errors(d_layout, pair, heard, d_gains);
    float& mean = frame.report.excess_noise;
    if (pair > 1)
        mean += (live_power(errors - d_pilot_errors) / 2 - mean) /
                static_cast<float>(pair - 1);
    d_pilot_errors = std::move(errors);
}

} // namespace gr::stbc::link
