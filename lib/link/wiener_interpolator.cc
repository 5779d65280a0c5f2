// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wiener_interpolator.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

// In radians a pair, an octave apart, since a wrong octave costs little. With an FFT of
// 64, 0.05 is 5e-5 cycles a sample. At the last, midambles are too far apart to follow a
// fade.
constexpr std::array spreads{ 0.0, 0.003, 0.006, 0.012, 0.025, 0.05, 0.1, 0.2 };

//! Jakes's J0(x) to second order. Unlike J0, it assumes no sharp edge to the spectrum.
double correlation(double spread, double lag)
{
    const double x = spread * lag;
    return x == 0 ? 1 : std::exp(-x * x / 4);
}

} // namespace

void wiener_interpolator::factor(Index first, Index count, double spread)
{
    square covariance = d_noise.segment(first, count).matrix().asDiagonal();
    for (Index i = 0; i < count; i++)
        for (Index j = 0; j <= i; j++)
            covariance(i, j) +=
                d_power * correlation(spread, d_times[first + i] - d_times[first + j]);
    d_cholesky.compute(covariance);
    d_first = first;
}

void wiener_interpolator::fit(const Eigen::ArrayXd& times,
                              const Eigen::ArrayXd& noise,
                              const grid_view& values)
{
    d_times = times;
    d_noise = noise;
    // In double, since at high SNR the channel's change is a small difference of
    // products.
    Eigen::MatrixXd parts(2 * values.rows(), values.cols());
    parts << values.real().cast<double>(), values.imag().cast<double>();
    d_power = parts.squaredNorm() / static_cast<double>(values.size());

    std::vector<square> grams;
    for (Index first = 0; first < times.size(); first += window) {
        const auto some = parts.middleCols(first, std::min(window, times.size() - first));
        grams.emplace_back(some.transpose().lazyProduct(some));
    }
    double least = INFINITY;
    d_spread = 0;
    for (const double spread : spreads) {
        // Minus the log-likelihood of Gaussian values, a window at a time.
        double cost = 0;
        for (size_t i = 0; i < grams.size(); i++) {
            factor(static_cast<Index>(i) * window, grams[i].cols(), spread);
            cost += static_cast<double>(parts.rows()) *
                        std::log(d_cholesky.matrixLLT().diagonal().prod()) +
                    d_cholesky.solve(grams[i]).trace();
        }
        // Once a spread is this much less likely, wider ones are only more so.
        if (constexpr double hopeless = 8; cost > least + hopeless)
            break;
        if (cost < least) {
            least = cost;
            d_spread = spread;
        }
    }
    d_first = -1;
}

wiener_interpolator::taps wiener_interpolator::at(double time)
{
    const Index count = std::min(window, d_times.size());
    const Index next =
        std::lower_bound(d_times.begin(), d_times.end(), time) - d_times.begin();
    const Index first = std::clamp<Index>(next - window / 2, 0, d_times.size() - count);
    if (first != d_first)
        factor(first, count, d_spread);
    else if (d_spread == 0)
        return d_latest;

    using column = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, window>;
    const column covariance = d_times.segment(first, count).unaryExpr([&](double then) {
        return d_power * correlation(d_spread, time - then);
    });
    const column weights = d_cholesky.solve(covariance);
    return d_latest = {
        first,
        weights.cast<float>(),
        static_cast<float>(
            (weights.array().square() * d_noise.segment(first, count)).sum()),
        static_cast<float>(std::max(d_power - weights.dot(covariance), 0.0))
    };
}

} // namespace gr::stbc::link
