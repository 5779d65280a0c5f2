// SPDX-License-Identifier: GPL-3.0-or-later
// Each stage that follows the channel through a coded frame, by itself, on made-up gains.
#include "link/ofdm/estimation/pilot_smoother.h"
#include "link/ofdm/sync/clock_tracker.h"
#include "qa/support/check.h"
#include "qa/support/gaussian.h"
#include <functional>

using namespace gr::stbc;
using namespace gr::stbc::link;

namespace {

constexpr double times[] = { -2, -1, 0, 12, 23 };

const frame_layout& layout()
{
    static const frame_layout usual(64);
    return usual;
}

//! Two paths, one of which rotates by `speed` radians a pair and the other by minus that.
grid channel(double time, double speed, double delay = 0)
{
    grid gains(52, 4);
    for (size_t subcarrier = 0; subcarrier < 52; subcarrier++)
        for (size_t path = 0; path < 4; path++) {
            const double slope = -2 * pi * layout().frequency[subcarrier] / 64,
                         own = static_cast<double>(path);
            gains(subcarrier, path) = gr_complex(
                20.0 * std::polar(1.0, slope * (7 + delay) + own + speed * time) +
                20.0 * std::polar(1.0, slope * (10 + delay) - own - speed * time));
        }
    return gains;
}

//! `variance` is of the noise, by sounding and subcarrier.
channel_interpolator fitted(double speed,
                            const std::function<double(size_t, size_t)>& variance)
{
    qa::gaussian noise;
    std::vector<channel_interpolator::sounding> soundings;
    for (const double time : times) {
        auto gains = channel(time, speed);
        for (size_t subcarrier = 0; subcarrier < 52; subcarrier++)
            for (gr_complex& gain : gains.row(subcarrier))
                gain += noise(variance(soundings.size(), subcarrier));
        soundings.push_back({ time, gains });
    }
    static const subcarrier_smoother smoother(layout());
    channel_interpolator interpolator(smoother);
    interpolator.fit(soundings);
    return interpolator;
}

//! The mean square error over the frame, once each pair's common phase is known.
double error_of(channel_interpolator& interpolator, double speed)
{
    double error = 0;
    for (int pair = 1; pair < 23; pair++) {
        const auto predicted = interpolator.predict(pair);
        const auto truth = channel(pair, speed);
        complex match = 0;
        for (size_t i = 0; i < 208; i++) {
            const complex a = truth(i / 4, i % 4), b = predicted.gains(i / 4, i % 4);
            match += a * std::conj(b);
            error += std::norm(a) + std::norm(b);
        }
        error -= 2 * std::abs(match);
    }
    return error / (22 * 208);
}

} // namespace

QA_TEST(tracking,
        the_wiener_interpolator_averages_a_still_channel_and_follows_a_moving_one)
{
    for (const double spread : { 0.0, 0.05 }) {
        qa::gaussian noise;
        // Jakes's rays, one to each value.
        const auto ray = [&](size_t i, double time) {
            return gr_complex(
                std::polar(30.0, spread * std::cos(0.3 + static_cast<double>(i)) * time));
        };
        const Eigen::ArrayXd instants = Eigen::ArrayXd::LinSpaced(20, 0, 190);
        grid values(400, 20);
        for (Index i = 0; i < 20; i++)
            for (size_t value = 0; value < 400; value++)
                values(value, i) = ray(value, instants[i]) + noise();
        wiener_interpolator filter;
        filter.fit(instants, Eigen::ArrayXd::Ones(20), values);
        QA_CHECK(filter.spread() == spread, filter.spread());
        const wiener_interpolator::taps taps = filter.at(95);
        double error = 0;
        for (size_t value = 0; value < 400; value++) {
            gr_complex sum = 0;
            for (Index i = 0; i < taps.weights.size(); i++)
                sum += taps.weights[i] * values(value, taps.first + i);
            error += std::norm(sum - ray(value, 95)) / 400;
        }
        QA_NEAR(error / taps.error, 1, 0.2, "it knows its own error");
        QA_CHECK(spread > 0 ? error < 0.6 : std::abs(error - 1.0 / 8) < 0.02, error);
    }
}

QA_TEST(tracking, the_interpolator_smooths_in_both_directions)
{
    const auto even = [](size_t, size_t) { return 1.0; };
    // Five soundings of 52 subcarriers go into 5 terms.
    auto still = fitted(0, even), moving = fitted(0.035, even);
    QA_NEAR(error_of(still, 0), 5.0 / (5 * 52), 0.012, "");
    QA_CHECK(error_of(moving, 0.035) < 0.5, error_of(moving, 0.035));
    const auto predicted = still.predict(5);
    QA_NEAR(predicted.noise[1], 1.02, 0.2, "");
    QA_CHECK(still.subcarrier_noise().isOnes(0), "");
}

QA_TEST(tracking, the_interpolator_discounts_a_spur_and_a_burst)
{
    auto spur =
        fitted(0, [](size_t, size_t subcarrier) { return subcarrier == 30 ? 300 : 1; });
    QA_NEAR(spur.subcarrier_noise()[30], 300, 150, "");
    QA_CHECK(error_of(spur, 0) < 0.04, error_of(spur, 0));
    auto burst =
        fitted(0, [](size_t sounding, size_t) { return sounding == 3 ? 100 : 1; });
    QA_CHECK(error_of(burst, 0) < 0.2, error_of(burst, 0));
}

QA_TEST(tracking, the_pilot_smoother_follows_a_step_and_leaves_a_steady_gain_alone)
{
    const channel_interpolator::prediction expected{ channel(0, 0), { 1, 1 } };
    for (const float step : { 1.0F, 1.41F }) {
        const auto factor = [&](size_t pair, size_t path) {
            return std::polar(pair >= 20 && path < 2 ? step : 1,
                              0.3F * static_cast<float>(pair));
        };
        qa::gaussian noise;
        pilot_smoother smoother(layout());
        for (size_t pair = 0; pair < 40; pair++) {
            grid measured(4, 4);
            for (size_t i = 0; i < 4; i++)
                for (size_t path = 0; path < 4; path++)
                    measured(i, path) =
                        expected.gains(layout().pilots[i], path) * factor(pair, path) +
                        noise(pair == 30 ? 20 : 1);
            smoother.add(measured, expected, Eigen::ArrayXf::Ones(52));
        }
        const auto& found = smoother.smooth();
        double error = 0;
        for (size_t i = 0; i < 120; i++)
            error += std::norm(found[i / 4].gains[i % 4] - factor(i / 4, i % 4)) / 120;
        // A gain taken afresh from four pilots of power 800 would have 1/3200.
        QA_CHECK(error < (step > 1 ? 1.0 : 0.3) / 3200, error);
        QA_NEAR(found[30].noise, 20, 12, "the burst");
        QA_NEAR(smoother.phase(), 0.3 * 39, 0.03, "");
    }
}

QA_TEST(tracking, the_clock_tracker_adds_up_its_steps_while_the_channel_moves)
{
    for (const double ppm : { -100, 5 }) {
        clock_tracker clock(layout());
        clock.start(channel(-1.5, 0.03));
        for (size_t pair = 11; pair < 700; pair += 11) {
            const auto time = static_cast<double>(pair);
            const int slip = clock.slip(pair);
            clock.update(
                time, slip, channel(time, 0.03, 1e-6 * ppm * 160 * (time + 1.5) - slip));
        }
        QA_NEAR(1e6 * clock.offset(), ppm, 1, "");
    }
}

QA_TEST(tracking, the_column_kernels_agree_with_eigen)
{
    const gr_complex offset(0.3F, -2), factor(-1, 0.7F);
    for (const Index length : { 8, 9, 52, 64, 104, 208 }) {
        const Eigen::ArrayXf ramp = Eigen::ArrayXf::LinSpaced(3 * length, 0, 100);
        const grid columns =
            (ramp.cos() + gr_complex(0, 1) * ramp.sqrt().sin()).reshaped(length, 3);
        const gr_complex weights[] = { { 2, 2 }, { -1, -1 }, { 0.5F, 0.5F } };
        qa::on_every_backend([&] {
            Eigen::ArrayXcf out = columns.col(0);
            kernels::scale_column(
                out.data(), offset, &columns(0, 1), factor, length, out.data());
            QA_CHECK(out.isApprox((columns.col(0) - offset) * columns.col(1) * factor),
                     length);
            kernels::sum_columns(columns.data(), weights, 3, length, out.data());
            QA_CHECK(
                out.isApprox(2 * columns.col(0) - columns.col(1) + columns.col(2) / 2),
                length);
        });
    }
}
