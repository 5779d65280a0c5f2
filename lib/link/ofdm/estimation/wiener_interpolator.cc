// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/wiener_interpolator.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

// In radians a pair, an octave apart, since a wrong octave costs little. With 64
// subcarriers, 0.05 is 5e-5 cycles a sample. At the last, midambles are too far apart to
// follow a fade.
constexpr std::array spreads{ 0.0, 0.003, 0.006, 0.012, 0.025, 0.05, 0.1, 0.2 };

//! Jakes's J0(x) to second order. Unlike J0, it assumes no sharp edge to the spectrum.
double correlation(double spread, double lag)
{
    const double x = spread * lag;
    return x == 0 ? 1 : std::exp(-x * x / 4);
}

} // namespace

void wiener_interpolator::factor(size_t first, size_t count, double spread)
{
    d_first = first;
    d_count = count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++) {
            double rest =
                d_power * correlation(spread, d_times[first + i] - d_times[first + j]);
            for (size_t k = 0; k < j; k++)
                rest -= d_lower[i][k] * d_lower[j][k];
            d_lower[i][j] = i == j ? std::sqrt(std::max(rest, 0.0) + d_noise[first + i])
                                   : rest / d_lower[j][j];
        }
}

wiener_interpolator::column wiener_interpolator::solve(column right) const
{
    for (size_t i = 0; i < d_count; i++) {
        for (size_t k = 0; k < i; k++)
            right[i] -= d_lower[i][k] * right[k];
        right[i] /= d_lower[i][i];
    }
    for (size_t i = d_count; i-- > 0;) {
        for (size_t k = i + 1; k < d_count; k++)
            right[i] -= d_lower[k][i] * right[k];
        right[i] /= d_lower[i][i];
    }
    return right;
}

void wiener_interpolator::fit(const std::vector<sounding>& soundings)
{
    const size_t values = soundings[0].values.size();
    // In double, since at high SNR the channel's change is a small difference of these.
    const auto product = [&](size_t i, size_t j) {
        double sum = 0;
        for (size_t k = 0; k < values; k++)
            sum += (complex(soundings[i].values[k]) *
                    std::conj(complex(soundings[j].values[k])))
                       .real();
        return sum;
    };
    d_times.clear();
    d_noise.clear();
    d_power = 0;
    for (size_t i = 0; i < soundings.size(); i++) {
        d_times.push_back(soundings[i].time);
        d_noise.push_back(soundings[i].noise);
        d_power += product(i, i) / static_cast<double>(values * soundings.size());
    }

    // Minus the log-likelihood of Gaussian values, a window at a time.
    std::array<double, spreads.size()> costs{};
    for (size_t first = 0; first < soundings.size(); first += window) {
        const size_t count = std::min(window, soundings.size() - first);
        std::array<column, window> gram{};
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j <= i; j++)
                gram[i][j] = gram[j][i] = product(first + i, first + j);
        for (size_t trial = 0; trial < spreads.size(); trial++) {
            factor(first, count, spreads[trial]);
            for (size_t i = 0; i < count; i++)
                costs[trial] +=
                    2 * static_cast<double>(values) * std::log(d_lower[i][i]) +
                    solve(gram[i])[i];
        }
    }
    d_spread = spreads[std::min_element(costs.begin(), costs.end()) - costs.begin()];
    d_count = 0;
}

wiener_interpolator::taps wiener_interpolator::at(double time)
{
    const size_t count = std::min(window, d_times.size());
    const auto next = static_cast<size_t>(
        std::lower_bound(d_times.begin(), d_times.end(), time) - d_times.begin());
    const size_t first =
        std::min(next - std::min(next, window / 2), d_times.size() - count);
    if (first != d_first || count != d_count)
        factor(first, count, d_spread);

    column covariance{};
    for (size_t i = 0; i < count; i++)
        covariance[i] = d_power * correlation(d_spread, time - d_times[first + i]);
    const column weights = solve(covariance);
    taps result{ first, count, {}, 0, 0 };
    double error = d_power;
    for (size_t i = 0; i < count; i++) {
        result.weights[i] = static_cast<float>(weights[i]);
        result.noise += static_cast<float>(weights[i] * weights[i] * d_noise[first + i]);
        error -= weights[i] * covariance[i];
    }
    result.error = static_cast<float>(std::max(error, 0.0));
    return result;
}

} // namespace gr::stbc::link
