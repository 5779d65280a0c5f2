// SPDX-License-Identifier: GPL-3.0-or-later
// Error rates against an independent simulator and closed forms, and the intervals'
// coverage.
#include "core/channel/fade_source.h"
#include "core/simulate/stream_tally.h"
#include "qa/support/check.h"
#include <gnuradio/stbc/simulation.h>
#include <boost/math/special_functions/binomial.hpp>
#include <random>

using namespace gr::stbc;

namespace {

//! Alamouti with Gray 4-QAM is maximal-ratio combining of 2 n_rx branches (Proakis).
double alamouti_ber(double snr_db, unsigned n_rx)
{
    const double branch = std::pow(10, snr_db / 10) / 4,
                 mu = std::sqrt(branch / (1 + branch));
    const unsigned order = 2 * n_rx;
    double total = 0;
    for (unsigned k = 0; k < order; k++)
        total += boost::math::binomial_coefficient<double>(order - 1 + k, k) *
                 std::pow((1 + mu) / 2, k);
    return total * std::pow(1 / (2 * (1 + branch) * (1 + mu)), order);
}

const code& alamouti()
{
    static const code c("alamouti", constellation("qam4"));
    return c;
}

//! Within about four standard errors, if the interval is two.
void check_covers(const error_tally& tally, double truth, const std::string& what)
{
    const auto [low, high] = tally.interval();
    QA_NEAR(tally.ber(), truth, high - low, what);
    QA_CHECK(
        high - low < 0.25 * truth, what, " is too loose to tell: ", low, " to ", high);
}

} // namespace

// These counts come from a separate simulator, which shares no code with this project. It
// tried all M^4 codewords, with a new Rayleigh channel for each, and ran until about
// 2,500 errors or more, so each rate is good to about 2%.
QA_LONG_TEST(simulation, codeword_error_rates_match_the_reference)
{
    struct row {
        const char *code, *points;
        int n_rx;
        double snr_db;
        uint64_t codewords;
        double errors;
    };
    // clang-format off
    const row rows[] = {
        { "rgy", "qam4", 2, 10, 50000, 4586 },
        { "rgy", "qam4", 2, 16, 690000, 2514 },
        { "rgy", "qam4", 1, 14, 50000, 10279 },
        { "rgy", "qam4", 1, 22, 160000, 2556 },
        { "rgy", "psk8", 2, 16, 50000, 3523 },
        { "rgy", "psk8", 2, 22, 890000, 2531 },
        { "rgy", "qam8", 2, 14, 50000, 6480 },
        { "rgy", "qam8", 2, 20, 410000, 2516 },
        { "rgy", "apsk8", 2, 14, 50000, 6821 },
        { "rgy", "apsk8", 2, 20, 330000, 2556 },
        { "rgy", "grid-apsk8", 2, 14, 50000, 7156 },
        { "rgy", "grid-apsk8", 2, 20, 330000, 2559 },
        { "rgy", "qam16", 2, 18, 50000, 6148 },
        { "rgy", "qam16", 2, 24, 380000, 2514 },
        { "rgy", "apsk16", 2, 18, 50000, 6381 },
        { "rgy", "apsk16", 2, 24, 310000, 2536 },
        { "rgy", "grid-apsk16", 2, 18, 50000, 8654 },
        { "rgy", "grid-apsk16", 2, 24, 240000, 2521 },
        { "golden", "qam4", 2, 10, 50000, 4269 },
        { "golden", "qam4", 2, 16, 860000, 2528 },
        { "golden", "qam16", 2, 18, 50000, 5610 },
        { "golden", "qam16", 2, 24, 450000, 2500 },
        { "golden", "psk8", 2, 16, 50000, 3705 },
        { "golden", "psk8", 2, 22, 760000, 2535 },
        { "pga", "qam4", 2, 10, 50000, 4291 },
        { "pga", "qam4", 2, 16, 780000, 2502 },
        { "pga", "qam16", 2, 18, 50000, 5737 },
        { "pga", "qam16", 2, 24, 420000, 2503 },
        { "vblast", "qam4", 2, 10, 50000, 7509 },
        { "vblast", "qam4", 2, 16, 170000, 2667 },
    };
    // clang-format on
    qa::on_every_backend([&] {
        double chi_square = 0;
        for (const row& e : rows) {
            const simulation point(
                code(e.code, constellation(e.points)), e.snr_db, 1, e.n_rx);
            const auto errors =
                static_cast<double>(point.run(0, e.codewords).codeword_errors);
            const double deviation = std::sqrt(
                2 * e.errors * (1 - e.errors / static_cast<double>(e.codewords)));
            QA_NEAR(
                errors, e.errors, 4 * deviation, e.code, " ", e.points, " ", e.snr_db);
            chi_square += std::pow((errors - e.errors) / deviation, 2);
        }
        QA_CHECK(chi_square < 60, chi_square, " on 30 degrees of freedom");
    });
}

QA_TEST(simulation, alamouti_matches_its_closed_form)
{
    qa::on_every_backend([] {
        for (const auto& [n_rx, snr] :
             { std::pair(1, 0.0), { 1, 16 }, { 2, 10 }, { 3, 6 }, { 4, 4 } })
            check_covers(simulation(alamouti(), snr, 1, n_rx).run(0, 400000),
                         alamouti_ber(snr, n_rx),
                         join_text(n_rx, " rx"));
    });
}

QA_TEST(simulation, csi_error_costs_what_theory_says)
{
    // Given the estimate, H is a scaled copy of it plus an error that acts as noise.
    fading_model model;
    model.csi_error = 0.05;
    const double share = 1 / (1 + model.csi_error);
    const double effective = 10 * std::log10(share / (0.01 + 1 - share));
    check_covers(simulation(alamouti(), 20, 1, 1, 1, model).run(0, 1000000),
                 alamouti_ber(effective, 1),
                 "CSI error");
}

QA_TEST(simulation, a_replayed_identity_is_the_gaussian_channel)
{
    fading_model model;
    model.matrices = { 1, 0, 0, 1, 0, 0, 0, 0 };
    // Half the fades are silent, and lose half their bits.
    const double expected = 0.25 + std::erfc(std::sqrt(std::pow(10, 0.3) / 2)) / 4;
    check_covers(
        simulation(alamouti(), 3, 1, 2, 1, model).run(0, 1000000), expected, "replay");
}

QA_TEST(simulation, counts_do_not_depend_on_how_a_run_is_cut)
{
    fading_model model;
    model.doppler = 0.3;
    model.csi_error = 0.01;
    qa::on_every_backend([&] {
        for (const auto& [m, importance] : { std::pair(fading_model{}, false),
                                             { fading_model{}, true },
                                             { model, false } }) {
            const simulation point(
                code("rgy", constellation("qam16")), 12, 9, 2, 3, m, importance);
            const uint64_t cut = 7 * point.cluster();
            error_tally parts = point.run(0, cut);
            parts.add(point.run(cut, 5000 - cut));
            const error_tally whole = point.run(0, 5000);
            QA_CHECK(whole.bit_errors > 0 && parts.bit_errors == whole.bit_errors &&
                         std::abs(parts.weighted_squares / whole.weighted_squares - 1) <
                             1e-12 &&
                         parts.clusters == whole.clusters,
                     "");
        }
    });
}

QA_LONG_TEST(simulation, importance_sampling_follows_alamouti_to_1e_minus_12)
{
    for (const auto& [n_rx, snr] :
         { std::pair(2, 5.0), { 2, 15 }, { 2, 25 }, { 2, 35 }, { 1, 64 }, { 3, 24 } }) {
        const double truth = alamouti_ber(snr, n_rx);
        QA_CHECK(snr < 35 || truth < 1e-12, truth);
        check_covers(simulation(alamouti(), snr, 1, n_rx, 1, {}, true)
                         .run(0, n_rx > 2 ? 24000000 : 2000000),
                     truth,
                     join_text(n_rx, " rx ", snr, " dB"));
    }
}

QA_LONG_TEST(simulation, importance_sampling_agrees_with_plain_runs)
{
    for (const auto& [name, points, snr] : { std::tuple("rgy", "qam16", 28.0),
                                             { "rgy", "apsk16", 28 },
                                             { "golden", "psk8", 24 },
                                             { "vblast", "qam4", 24 } }) {
        const code c(name, constellation(points));
        const error_tally plain = simulation(c, snr, 1).run(0, 6000000);
        const error_tally sampled = simulation(c, snr, 2, 2, 1, {}, true).run(0, 1000000);
        const auto width = [](const error_tally& t) {
            return t.interval().second - t.interval().first;
        };
        QA_NEAR(sampled.ber(),
                plain.ber(),
                std::hypot(width(plain), width(sampled)),
                name,
                " ",
                points);
        QA_CHECK(width(plain) + width(sampled) < 0.4 * plain.ber(),
                 name,
                 " is too loose to tell");
    }
}

QA_TEST(simulation, no_errors_give_an_upper_bound)
{
    const error_tally tally = simulation(alamouti(), 60, 1, 2, 10).run(0, 100000);
    QA_CHECK(tally.bit_errors == 0 && tally.interval().first == 0, "");
    // 3.69 / n bounds the chance that a fade fails, and a failed fade loses half its
    // bits.
    QA_NEAR(tally.interval().second, -std::log(0.025) / 10000 / 2, 1e-8, "");
}

QA_TEST(coverage, intervals_cover_the_truth_95_times_in_100)
{
    struct scenario {
        double snr_db;
        int64_t coherence;
        double doppler;
        bool importance;
        uint64_t codewords;
        double at_most; //!< with few errors an interval may be wider than it must
    };
    for (const scenario& s : { scenario{ 10, 1, 0, false, 20000, 0.975 },
                               scenario{ 0, 1, 0, false, 2000, 0.975 },
                               scenario{ 18, 1, 0, false, 3000, 1 },
                               scenario{ 10, 100, 0, false, 200000, 0.98 },
                               scenario{ 10, 1000, 0, false, 100000, 1 },
                               scenario{ 16, 300, 0, false, 100000, 1 },
                               scenario{ 5, 1, 0.02, false, 100000, 0.99 },
                               scenario{ 40, 1, 0, true, 20000, 0.99 },
                               scenario{ 40, 1, 0, true, 200, 1 } }) {
        fading_model model;
        model.doppler = s.doppler;
        constexpr int repeats = 600;
        const double truth = alamouti_ber(s.snr_db, 1);
        double covered = 0;
        for (int seed = 1; seed <= repeats; seed++) {
            const auto [low, high] =
                simulation(
                    alamouti(), s.snr_db, seed, 1, s.coherence, model, s.importance)
                    .run(0, s.codewords)
                    .interval();
            covered += low <= truth && truth <= high ? 1.0 / repeats : 0;
        }
        std::cout << " " << covered;
        QA_CHECK(covered > 0.925 && covered <= s.at_most + 1e-9,
                 covered,
                 " at ",
                 s.snr_db,
                 " dB, coherence ",
                 s.coherence);
    }
}

// Each bit of a codeword fails as Alamouti's code makes it, on one receive antenna. The
// meter is either told how long the fades last, or must learn it.
QA_TEST(coverage, a_streams_interval_holds_under_fast_slow_and_moving_fades)
{
    constexpr double snr = 10;
    constexpr size_t count = 10000;
    constexpr int runs = 200;
    const double truth = alamouti_ber(10 * std::log10(snr), 1);
    std::mt19937 random(1);
    ops::buffer h(2 * count);
    for (const auto& [coherence, doppler] :
         { std::pair(1, 0.0), { 150, 0.0 }, { 1, 0.02 }, { 1, 2e-3 } }) {
        int held[2] = {};
        for (int run = 0; run < runs; run++) {
            fading_model model;
            model.doppler = doppler;
            fade_source fades({ static_cast<uint64_t>(run), 0 }, 1, coherence, model);
            fades.draw(0, count, h.data());
            stream_counts counts;
            for (size_t i = 0; i < count; i++) {
                const double power = std::norm(h[2 * i]) + std::norm(h[2 * i + 1]),
                             wrong = std::erfc(std::sqrt(snr * power / 4)) / 2;
                uint64_t errors = 0;
                for (int bit = 0; bit < 4; bit++)
                    errors += static_cast<double>(random()) < wrong * 0x1p32 ? 1 : 0;
                counts.add_cluster(1, 0, 4, errors, errors > 0 ? 1 : 0);
            }
            for (const int told : { 0, 1 }) {
                const coded_tally tally = counts.tally(told ? fades.fade_length() : 1);
                const auto [low, high] = tally.interval();
                held[told] += low <= truth && truth <= high ? 1 : 0;
                // Where fades are independent, it gives up nothing for this.
                if (coherence == 1 && doppler == 0)
                    QA_CHECK(high - low < 0.25 * truth, run);
            }
        }
        // Of 200 true 95% intervals, under 180 hold about once in 1,000 times.
        QA_CHECK(std::min(held[0], held[1]) >= 180, coherence, doppler, held[0], held[1]);
    }
}
