// SPDX-License-Identifier: GPL-3.0-or-later
// The random numbers and the fading models against their theory.
#include "core/channel/flat_channel.h"
#include "qa/support/check.h"
#include <boost/math/distributions/non_central_chi_squared.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <algorithm>

using namespace gr::stbc;

namespace {

//! [codeword][rx][tx]
struct drawn {
    drawn(const fading_model& model, size_t count, int n_rx = 2, int64_t coherence = 1)
        : width(2 * static_cast<size_t>(n_rx)), csi(count * width)
    {
        fade_source source({ 7, 0 }, n_rx, coherence, model);
        const gr_complex* h = source.draw(0, count, csi.data());
        truth.assign(h, h + csi.size());
    }

    //! E h_i(t + lag) conj h_j(t)
    complex moment(size_t i, size_t j, size_t lag = 0) const
    {
        complex total = 0;
        const size_t count = csi.size() / width - lag;
        for (size_t t = 0; t < count; t++)
            total +=
                complex(truth[(t + lag) * width + i] * std::conj(truth[t * width + j]));
        return total / static_cast<double>(count);
    }

    double share_below(double power) const
    {
        const auto below = std::count_if(truth.begin(), truth.end(), [&](gr_complex h) {
            return std::norm(h) < power;
        });
        return static_cast<double>(below) / static_cast<double>(truth.size());
    }

    size_t width;
    std::vector<gr_complex> csi, truth;
};

} // namespace

// The all-zero known answer published with Random123, and the carry into the high word.
QA_TEST(channel, generator_is_threefry)
{
    qa::on_every_backend([] {
        std::array<uint32_t, 64> words{}, later{};
        kernels::random_words({ 0, 0 }, 0, 16, words.data());
        QA_CHECK(words[0] == 0x9c6ca96a && words[1] == 0xe17eae66 &&
                     words[2] == 0xfc10ecd4 && words[3] == 0x5256a7d8,
                 words[0]);
        kernels::random_words({ 1, 2 }, 0xFFFFFFFF, 16, words.data());
        kernels::random_words({ 1, 2 }, 0x100000000, 16, later.data());
        QA_CHECK(std::equal(words.begin() + 4, words.end(), later.begin()), "carry");
    });
}

QA_TEST(channel, gaussians_have_the_right_shape_and_tails)
{
    qa::on_every_backend([] {
        random_sequence sequence({ 3, 0 }, random_use::noise);
        constexpr size_t run = 1 << 16, runs = 160;
        std::array<double, 12> beyond{}; // by half deviations
        complex mean = 0, square = 0;
        for (size_t i = 0; i < runs; i++) {
            const gr_complex* z = sequence.gaussians(i * run, run, 2);
            for (size_t k = 0; k < run; k++) {
                mean += complex(z[k]);
                square += complex(z[k] * z[k]);
                for (const float x : { z[k].real(), z[k].imag() })
                    beyond[std::min<size_t>(static_cast<size_t>(2 * std::abs(x)), 11)]++;
            }
        }
        constexpr double n = run * runs;
        QA_CHECK(std::abs(mean) < 5 * std::sqrt(n) &&
                     std::abs(square) < 10 * std::sqrt(n),
                 mean,
                 square);
        double count = 0;
        for (size_t bin = 11; bin > 0; bin--) {
            count += beyond[bin];
            const double expected =
                2 * n * std::erfc(static_cast<double>(bin) / 2 / std::sqrt(2.0));
            QA_NEAR(count,
                    expected,
                    4 * std::sqrt(expected),
                    "beyond ",
                    bin,
                    " half deviations");
        }
    });
}

QA_TEST(channel, paths_are_independent_unit_rayleigh)
{
    qa::on_every_backend([] {
        const drawn d({}, 100000, 4);
        for (size_t i = 0; i < 8; i++)
            for (size_t j = 0; j < 8; j++)
                for (const size_t lag : { 0, 1 })
                    QA_NEAR(d.moment(i, j, lag),
                            i == j && lag == 0 ? 1.0 : 0.0,
                            0.013,
                            i,
                            " ",
                            j,
                            " lag ",
                            lag);
        for (const double power : { 1e-4, 1e-2, 1.0, 8.0 }) {
            const double p = -std::expm1(-power);
            QA_NEAR(d.share_below(power), p, 4 * std::sqrt(p * (1 - p) / 8e5), power);
        }
    });
}

QA_TEST(channel, rician_power_follows_the_noncentral_chi_square)
{
    fading_model model;
    model.rician_k = 4;
    const drawn d(model, 100000);
    QA_NEAR(d.moment(1, 1), 1.0, 0.01, "power");
    QA_NEAR(d.moment(0, 3), 0.8, 0.01, "line of sight");
    const boost::math::non_central_chi_squared law(2, 2 * model.rician_k);
    for (const double power : { 0.05, 0.5, 1.0, 2.5 })
        QA_NEAR(d.share_below(power),
                cdf(law, 2 * (model.rician_k + 1) * power),
                0.003,
                power);
}

QA_TEST(channel, correlation_is_the_kronecker_product)
{
    fading_model model;
    model.tx_correlation = -0.6;
    model.rx_correlation = 0.8;
    const drawn d(model, 200000, 3);
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            QA_NEAR(d.moment(i, j),
                    std::pow(0.8, std::abs(i / 2 - j / 2)) * (i % 2 == j % 2 ? 1 : -0.6),
                    0.01,
                    i,
                    " ",
                    j);
}

QA_TEST(channel, doppler_has_the_jakes_autocorrelation_and_crossing_rate)
{
    fading_model model;
    model.doppler = 0.02;
    const drawn d(model, 1000000, 1);
    for (const size_t lag : { 0, 5, 10, 19, 30, 44, 56, 100, 150 })
        QA_NEAR(d.moment(0, 0, lag),
                boost::math::cyl_bessel_j(
                    0, 2 * pi * model.doppler * static_cast<double>(lag)),
                0.03,
                lag);
    QA_NEAR(d.moment(0, 1), 0.0, 0.03, "between paths");
    QA_NEAR(d.share_below(0.1), -std::expm1(-0.1), 0.004, "Rayleigh");
    double crossings = 0;
    for (size_t i = 2; i < d.truth.size(); i += 2)
        crossings += std::norm(d.truth[i - 2]) < 1 && std::norm(d.truth[i]) >= 1 ? 1 : 0;
    QA_NEAR(crossings / 1e6 / model.doppler,
            std::sqrt(2 * pi) / std::exp(1.0),
            0.03,
            "Rice's rate");
}

QA_TEST(channel, csi_error_has_its_variance_and_leaves_the_fades_alone)
{
    fading_model model;
    model.csi_error = 0.04;
    const drawn d(model, 100000, 2, 2);
    QA_CHECK(d.truth == drawn({}, 100000, 2, 2).csi, "");
    complex cross = 0;
    double power = 0;
    for (size_t i = 0; i < d.csi.size(); i++) {
        power += std::norm(d.csi[i] - d.truth[i]) / 4e5;
        cross += complex((d.csi[i] - d.truth[i]) * std::conj(d.truth[i])) / 4e5;
        QA_CHECK(d.csi[i] == d.csi[i ^ 4], "held for the fade");
    }
    QA_NEAR(power, 0.04, 4e-4, "variance");
    QA_NEAR(cross, 0.0, 2e-3, "independence");
}

QA_TEST(channel, measured_matrices_are_replayed_in_turn)
{
    fading_model model;
    model.matrices = { 1, 2, 3, 4, 5, 6 };
    const std::vector<gr_complex> expected{ 1, 2, 1, 2, 3, 4, 3, 4, 5, 6, 5, 6, 1, 2 };
    QA_CHECK(drawn(model, 7, 1, 2).csi == expected, "");
    QA_THROWS(drawn(model, 7, 2), "whole 2x2 matrices");
}

QA_TEST(channel, importance_weights_restore_the_true_law)
{
    for (const int n_rx : { 1, 2 }) {
        fade_source source({ 5, 0 }, n_rx, 1, {});
        source.favour_deep_fades(1e-3);
        const size_t count = 400000, width = 2 * source.n_rx();
        std::vector<gr_complex> h(count * width);
        source.draw(0, count, h.data());
        double total = 0, deep = 0;
        for (size_t i = 0; i < count; i++) {
            const double weight = source.sampler()->weight(&h[i * width]);
            total += weight / count;
            deep += ops::energy(&h[i * width], width) < 0.004 ? weight / count : 0;
        }
        QA_NEAR(total, 1, 0.02, n_rx);
        QA_NEAR(deep / boost::math::gamma_p(2 * n_rx, 0.004), 1, 0.03, n_rx);
    }
}
