// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/channel_interpolator.h"
#include "core/util/median.h"

namespace gr::stbc::link {
namespace {

//! A sounding's noise comes from 34 values or more, so chance all but never doubles it.
constexpr double burst_ratio = 2;
//! Terms with less than this many times the noise say nothing of how the channel moves.
constexpr double clear_of_noise = 1.5;
//! A subcarrier's noise stands out at this many deviations, as one in 10,000 does by
//! chance.
constexpr double spur_deviations = 6;
//! A round leaves a noisy subcarrier a third or less of its hold on the fit.
constexpr int most_rounds = 4;

//! Writes `scale` times the weighted sum of the soundings, each of which is two columns.
void combine(const grid& soundings,
             const wiener_interpolator::taps& taps,
             float scale,
             gr_complex* out)
{
    gr_complex weights[wiener_interpolator::window];
    for (Index i = 0; i < taps.weights.size(); i++)
        weights[i] = { scale * taps.weights[i], scale * taps.weights[i] };
    kernels::sum_columns(&soundings(0, 2 * taps.first),
                         weights,
                         taps.weights.size(),
                         2 * soundings.rows(),
                         out);
}

} // namespace

void channel_interpolator::fit(std::vector<sounding> soundings)
{
    d_times.resize(static_cast<Index>(soundings.size()));
    d_antennas.resize(soundings[0].gains.cols() / 2);
    for (Index i = 0; i < d_times.size(); i++) {
        d_times[i] = soundings[i].time;
        grid& gains = soundings[i].gains;
        // Each is rotated to the phase of the one before.
        if (i > 0)
            gains *= std::polar(
                1.0F, std::arg((soundings[i - 1].gains * gains.conjugate()).sum()));
        for (Index rx = 0; rx < gains.cols() / 2; rx++) {
            d_antennas[rx].measured.resize(gains.rows(), 2 * d_times.size());
            d_antennas[rx].measured.middleCols(2 * i, 2) = of_antenna(gains, rx);
        }
    }
    for (antenna& a : d_antennas)
        smooth(a, a.measured);
    for (int round = 0; round < most_rounds && discount_noisy_subcarriers(); round++) {
    }
}

void channel_interpolator::smooth(antenna& a, const grid& soundings)
{
    grid terms = d_smoother.analyse(soundings);
    const Eigen::ArrayXXd power = antenna_power(terms).cast<double>();
    measure_noise(a, power);
    if (a.silent)
        return;
    fit_in_time(a, power, terms);
    choose_terms(a, terms);
    a.smoothed = d_smoother.synthesise(terms.topRows(a.kept));
}

// The last third of the terms is of delays twice as far out as the prefix reaches, and so
// holds only noise.
void channel_interpolator::measure_noise(antenna& a, const Eigen::ArrayXXd& power)
{
    const Index quiet = power.rows() / 3;
    const double signal =
        power.topRows(power.rows() - quiet).sum() / static_cast<double>(power.size());
    // The estimator has scaled the training's noise to 1, so this is nothing at all.
    a.silent = !(signal > 1e-12 && signal < 1e30);
    if (a.silent)
        return;
    a.noises = power.bottomRows(quiet).colwise().mean().max(noise_floor * signal);
    const double middle = median(a.noises);
    const auto ordinary =
        a.noises <= burst_ratio * middle && a.noises >= middle / burst_ratio;
    a.noise = ordinary.select(a.noises, 0).sum() / static_cast<double>(ordinary.count());
    a.noises = ordinary.select(a.noise, a.noises);
}

// A step in the receiver's gain would pass for violent motion, so each sounding's level
// is taken out here, and put back by predict().
void channel_interpolator::fit_in_time(antenna& a,
                                       const Eigen::ArrayXXd& power,
                                       grid& terms)
{
    const Eigen::ArrayXf snr =
        (power.rowwise() / a.noises.transpose()).rowwise().mean().cast<float>();
    const Index strong =
        std::max<Index>(subcarrier_smoother::terms_worth(snr, clear_of_noise), 1);
    const Eigen::ArrayXd energies =
        power.topRows(strong).colwise().sum() + a.noise * static_cast<double>(strong);
    a.levels = (energies / median(energies)).sqrt();
    for (Index i = 0; i < d_times.size(); i++)
        terms.middleCols(2 * i, 2) *= static_cast<float>(1 / a.levels[i]);
    const grid values = terms.topRows(strong);
    a.filter.fit(d_times,
                 a.noises / a.levels.square(),
                 grid::Map(values.data(), 2 * strong, d_times.size()));
}

// By Mallows' Cp, as in the smoother, on the terms as filtering in time leaves them.
void channel_interpolator::choose_terms(antenna& a, const grid& terms)
{
    Eigen::ArrayXf energy = Eigen::ArrayXf::Zero(terms.rows());
    grid filtered(terms.rows(), 2);
    double noise = 0;
    for (const double time : d_times) {
        const wiener_interpolator::taps taps = a.filter.at(time);
        combine(terms, taps, 1, filtered.data());
        energy += antenna_power(filtered);
        noise += taps.noise;
    }
    a.kept = subcarrier_smoother::terms_worth(energy, 2 * noise);
}

// Weighted least squares by iteration: a noisy subcarrier's measurements are drawn toward
// the fit, in proportion to its noise, and the fit is made again.
bool channel_interpolator::discount_noisy_subcarriers()
{
    Eigen::ArrayXf residual = Eigen::ArrayXf::Zero(d_antennas[0].measured.rows());
    std::vector<grid> fits;
    double samples = 0;
    const auto paths = static_cast<Index>(2 * d_antennas.size());
    d_residuals.setZero(residual.size(), paths * d_times.size());
    for (antenna& a : d_antennas) {
        const auto own = static_cast<Index>(2 * fits.size());
        grid& fit = fits.emplace_back(a.measured);
        for (Index column = 0; column < fit.cols() && !a.silent; column++, samples++) {
            if (column % 2 == 0)
                predict(a, d_times[column / 2], &fit(0, column));
            auto left = d_residuals.col(column / 2 * paths + own + column % 2);
            left = (a.measured.col(column) - fit.col(column)) *
                   static_cast<float>(1 / std::sqrt(a.noises[column / 2]));
            residual += left.abs2();
        }
    }
    // Each sample's noise is 1 here, unless noise_floor has raised it.
    const auto ordinary =
        static_cast<float>(std::max<double>(median(residual), samples / 2));
    const auto noisy =
        residual >
        ordinary * static_cast<float>(1 + spur_deviations / std::sqrt(samples));
    d_subcarrier_noise = noisy.select(residual / ordinary, 1);
    for (size_t rx = 0; rx < fits.size() && noisy.any(); rx++)
        smooth(d_antennas[rx],
               fits[rx] + (d_antennas[rx].measured - fits[rx]).colwise() *
                              d_subcarrier_noise.inverse().cast<gr_complex>());
    return noisy.any();
}

//! Writes the antenna's two columns, and returns its noise.
float channel_interpolator::predict(antenna& a, double time, gr_complex* gains)
{
    if (a.silent) {
        std::fill_n(gains, 2 * a.measured.rows(), 0);
        return INFINITY;
    }
    const Index next =
        std::lower_bound(d_times.begin() + 1, d_times.end() - 1, time) - d_times.begin();
    const double share = std::clamp(
        (time - d_times[next - 1]) / (d_times[next] - d_times[next - 1]), 0.0, 1.0);
    const double level =
        a.levels[next - 1] + (a.levels[next] - a.levels[next - 1]) * share;
    const wiener_interpolator::taps taps = a.filter.at(time);
    combine(a.smoothed, taps, static_cast<float>(level), gains);
    // Each antenna sends half the energy, so a subcarrier gains one path's error as
    // noise.
    return static_cast<float>(a.noise + taps.error * level * level *
                                            static_cast<double>(a.kept) /
                                            static_cast<double>(a.measured.rows()));
}

channel_interpolator::prediction channel_interpolator::predict(double time)
{
    prediction out{ grid(d_subcarrier_noise.size(), 2 * d_antennas.size()), {} };
    for (size_t rx = 0; rx < d_antennas.size(); rx++)
        out.noise[rx] = predict(d_antennas[rx], time, &out.gains(0, 2 * rx));
    return out;
}

} // namespace gr::stbc::link
