// SPDX-License-Identifier: GPL-3.0-or-later
// The link's estimates of the noise's covariance, against the covariance that was used.
#include "link/interference/noise_fit.h"
#include "qa/support/check.h"
#include <Eigen/LU>
#include <random>

namespace {

using namespace gr::stbc;
using link::grid;
using link::Index;

constexpr Index subcarriers = 52;

grid gaussian_grid(std::mt19937& random, Index rows, Index columns)
{
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    return grid::NullaryExpr(rows, columns, [&] {
        return gr_complex{ normal(random), normal(random) };
    });
}

//! Three paths, up to three samples apart.
grid echoing_room(std::mt19937& random, Index antennas)
{
    Eigen::MatrixXcf turns(subcarriers, 3);
    for (Index k = 0; k < subcarriers; k++)
        for (Index path = 0; path < 3; path++)
            turns(k, path) =
                std::polar(std::sqrt(1 / 3.0F), 0.15F * static_cast<float>(k * path));
    return turns * gaussian_grid(random, 3, 2 * antennas).matrix();
}

//! Two sources heard through `room`, and white noise that has this share of the power.
grid noise_through(std::mt19937& random, const grid& room, float white, Index pairs)
{
    grid noise =
        gaussian_grid(random, subcarriers, pairs * room.cols()) * std::sqrt(white);
    const grid sources = gaussian_grid(random, subcarriers, 4 * pairs) *
                         std::sqrt((1 - white) / 2 / room.abs2().mean());
    for (Index column = 0; column < noise.cols(); column++) {
        const Index path = column % room.cols() / 2 * 2,
                    slot = column / room.cols() * 4 + column % 2 * 2;
        noise.col(column) += room.col(path) * sources.col(slot) +
                             room.col(path + 1) * sources.col(slot + 1);
    }
    return noise;
}

//! The capacity in nats that is lost by taking fresh noise for white, once it is
//! whitened.
double mismatch(const link::spatial_whitener& whitener, grid noise, Index antennas)
{
    whitener.apply(noise);
    double sum = 0;
    for (Index k = 0; k < subcarriers; k++) {
        Eigen::MatrixXcf samples(antennas, noise.cols() / antennas);
        for (Index column = 0; column < noise.cols(); column++)
            samples(column / 2 % antennas, column / (2 * antennas) * 2 + column % 2) =
                noise(k, column);
        const Eigen::MatrixXcf covariance =
            samples * samples.adjoint() / static_cast<float>(samples.cols());
        sum += covariance.trace().real() - static_cast<float>(antennas) -
               std::log(covariance.determinant().real());
    }
    return sum / static_cast<double>(subcarriers * antennas);
}

} // namespace

QA_TEST(noise_fit, white_noise_is_nearly_always_left_alone)
{
    std::mt19937 random(1);
    int changed = 0;
    for (Index trial = 0; trial < 600; trial++) {
        const Index antennas = 1 + trial % 4;
        const grid noise =
            gaussian_grid(random, subcarriers, 2 * antennas * (trial % 3 == 0 ? 1 : 5));
        changed +=
            link::fit_across_band(noise, echoing_room(random, antennas)).empty() ? 0 : 1;
        QA_CHECK(link::fit_direction(noise.leftCols(2 * antennas)).empty(), trial);
    }
    QA_CHECK(changed <= 12, changed);
}

QA_TEST(noise_fit, fresh_noise_of_the_same_kind_comes_out_white)
{
    std::mt19937 random(2);
    for (Index antennas = 1; antennas <= 4; antennas++)
        for (const bool is_distortion : { true, false }) {
            const grid gains = echoing_room(random, antennas),
                       room = is_distortion ? gains : echoing_room(random, antennas);
            const auto whitener =
                link::fit_across_band(noise_through(random, room, 0.05F, 5), gains);
            const grid fresh = noise_through(random, room, 0.05F, 300);
            const double left = mismatch(whitener, fresh, antennas),
                         before = mismatch({}, fresh, antennas);
            QA_CHECK(left < (is_distortion ? 0.02 : 0.25) && left < before / 3,
                     antennas,
                     " ",
                     left,
                     " ",
                     before);
        }
}

QA_TEST(noise_fit, beams_can_be_undone_and_a_silent_antenna_stays_so)
{
    std::mt19937 random(3);
    grid room = grid::Zero(subcarriers, 8);
    room.col(0) = room.col(2) = room.col(6) = 1;
    grid noise = noise_through(random, room, 0.001F, 1);
    link::of_antenna(noise, 2) = 0;
    const auto beams = link::fit_direction(noise);
    grid mixed = noise;
    beams.apply(mixed);
    QA_CHECK(!beams.empty() && std::abs(mixed.abs2().mean() - 0.75) < 0.01,
             mixed.abs2().mean());
    beams.undo(mixed);
    QA_CHECK((mixed - noise).abs().maxCoeff() < 1e-4, "it is as it was");
}
