// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/timing_tracker.h"
#include <Eigen/Cholesky>

namespace gr::stbc::link::single_carrier {
namespace {

// How far each unknown may well be from where it starts.
constexpr double delay_deviation = 0.3, clock_deviation = 1e-4, skew_deviation = 0.1;

//! Beyond this the first-order cancellation does no good.
constexpr double greatest_skew = 0.6;

double real_product(const grid& a, const grid& b, size_t column)
{
    const auto parts = [&](const grid& values) {
        return Eigen::ArrayXf::Map(reinterpret_cast<const float*>(&values(0, column)),
                                   2 * values.rows());
    };
    return (parts(a) * parts(b)).sum();
}

} // namespace

void timing_tracker::start(const symbol_timing& timing, size_t antennas)
{
    d_timing = timing;
    d_information.setIdentity(antennas + 2, antennas + 2);
    d_information /= delay_deviation * delay_deviation;
    d_information(antennas, antennas) = 1 / (clock_deviation * clock_deviation);
    d_information(antennas + 1, antennas + 1) = 1 / (skew_deviation * skew_deviation);
}

double timing_tracker::update(const sounding& heard,
                              const grid& residual,
                              const path_gains& h,
                              const precisions& precision,
                              bool with_skew)
{
    const size_t clock = heard.antennas(), skew = clock + 1;
    if (with_skew) {
        d_by_skew.setZero(heard.y.rows(), heard.y.cols());
        cancel_skew(1, h, precision, heard.slope, d_by_skew);
    }

    using column = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_unknowns>;
    column gradient = column::Zero(skew + 1);
    // Where the channel hides a skew, this keeps it from wandering.
    gradient[skew] = with_skew ? d_timing.skew / (skew_deviation * skew_deviation) : 0;
    // The gains have taken two of the symbols' dimensions.
    const double free = 1 - 2 / static_cast<double>(heard.size());
    for (size_t rx = 0; rx < heard.antennas(); rx++) {
        // Only the signal's share of the measured slope says anything.
        const double snr = snr_of(h, precision, rx);
        const double share = snr / (1 + snr), weight = 2 * share * precision[rx];
        const double trust = weight * share * free;
        const double own = trust * real_product(heard.slope, heard.slope, rx),
                     error = weight * real_product(heard.slope, residual, rx);
        d_information(rx, rx) += own;
        d_information(clock, rx) += own * heard.centre;
        d_information(clock, clock) += own * heard.centre * heard.centre;
        gradient[rx] += error;
        gradient[clock] += error * heard.centre;
        if (!with_skew)
            continue;
        const double both = trust * real_product(heard.slope, d_by_skew, rx);
        d_information(skew, rx) += both;
        d_information(skew, clock) += both * heard.centre;
        d_information(skew, skew) += trust * real_product(d_by_skew, d_by_skew, rx);
        gradient[skew] += weight * real_product(d_by_skew, residual, rx);
    }
    const column step = d_information.llt().solve(gradient);
    if (!step.allFinite())
        return 0;
    for (size_t rx = 0; rx < heard.antennas(); rx++)
        d_timing.delay[rx] -= std::clamp(step[rx], -0.5, 0.5);
    d_timing.clock =
        std::clamp(d_timing.clock - step[clock], -fastest_clock, fastest_clock);
    d_timing.skew = std::clamp(d_timing.skew - step[skew], -greatest_skew, greatest_skew);
    return step.dot(gradient) / 2;
}

} // namespace gr::stbc::link::single_carrier
