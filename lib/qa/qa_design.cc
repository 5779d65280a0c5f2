// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/codes/code_parts.h"
#include "core/codes/geometry.h"
#include "qa/support/check.h"
#include <gnuradio/stbc/design.h>
#include <algorithm>
#include <bitset>
#include <random>

using namespace gr::stbc;

namespace {

const complex r0((1 + std::sqrt(7.0)) / 4, (std::sqrt(7.0) - 1) / 4);

constellation random_points(size_t count, unsigned seed)
{
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    std::vector<complex> points(count);
    for (auto& p : points)
        p = { normal(random), normal(random) };
    return constellation(points);
}

double gain_of(const code& c, const std::array<complex, 4>& difference)
{
    matrix2 x{};
    for (size_t k = 0; k < c.symbols_per_codeword(); k++)
        x = sum(x, c.internals().linear.term(k, difference[k]));
    return std::norm(determinant(x));
}

//! Over every ordered pair of points for every symbol.
double brute_force_gain(const code& c)
{
    const auto& p = c.constellation().exact_points();
    std::vector<complex> differences{ 0 };
    for (const complex& a : p)
        for (const complex& b : p)
            if (a != b)
                differences.push_back(a - b);
    const size_t n = differences.size();
    double least = HUGE_VAL;
    for (size_t i = 1; i < (c.symbols_per_codeword() == 2 ? n * n : n * n * n * n); i++)
        least = std::min(least,
                         gain_of(c,
                                 { differences[i % n],
                                   differences[i / n % n],
                                   differences[i / n / n % n],
                                   differences[i / n / n / n] }));
    return least;
}

double neighbour_bits(const constellation& c)
{
    double bits = 0, pairs = 0;
    const double reach = 1.01 * c.min_distance();
    for (size_t i = 0; i < c.size(); i++)
        for (size_t j = 0; j < i; j++)
            if (std::abs(c.exact_points()[i] - c.exact_points()[j]) < reach) {
                bits += static_cast<double>(std::bitset<8>(i ^ j).count());
                pairs++;
            }
    return bits / pairs;
}

} // namespace

QA_TEST(design, published_figures_of_the_constellations)
{
    struct row {
        const char* name;
        double distance;
        complex r;
        double gain, papr;
    };
    for (const row& e :
         { row{ "qam4", 1.4142, r0, 2, 1.911 },
           row{ "qam16", 0.6325, r0, 0.08, 3.441 },
           row{ "qam8", 0.9058, r0, 0.33662, 3.186 },
           row{ "psk8", 0.7654, { 0.877406, 0.479748 }, 0.0287521, 1.960 },
           row{ "apsk8", 0.9194, { 0.945433, 0.325817 }, 0.022975, 3.069 },
           row{ "apsk16", 0.5848, { 0.829362, 0.558712 }, 0.00042549, 2.550 },
           row{ "grid-apsk8", 0.8165, r0, 0.22222, 2.549 },
           row{ "grid-apsk16", 0.5, r0, 0.03125, 2.470 } }) {
        const code c("rgy", constellation(e.name));
        QA_NEAR(c.constellation().min_distance(), e.distance, 5e-5, e.name);
        QA_NEAR(c.r(), e.r, 1e-6, e.name);
        QA_NEAR(c.coding_gain(), e.gain, 2e-5 * e.gain, e.name);
        QA_NEAR(c.papr(), e.papr, 5e-4, e.name);
        QA_CHECK(c.full_diversity() && c.warning().empty(), e.name);
    }
}

QA_TEST(design, published_gains_of_the_codes)
{
    for (const auto& [name, qam4, qam16] : { std::tuple("ssb", 2.0, 0.08),
                                             { "golden", 3.2, 0.128 },
                                             { "pga", 2.285714, 0.091429 },
                                             { "mtd", 0.64, 0.002215 },
                                             { "mcc", 0, 0 },
                                             { "vblast", 0, 0 } }) {
        QA_NEAR(code(name, constellation("qam4")).coding_gain(), qam4, 1e-6, name);
        QA_NEAR(code(name, constellation("qam16")).coding_gain(), qam16, 1e-6, name);
        QA_CHECK(code(name, constellation("qam16")).warning().empty() == (qam4 > 0),
                 name);
    }
}

QA_TEST(design, closed_forms_for_qam_and_8psk)
{
    for (const int size : { 4, 16, 64, 256 })
        QA_NEAR(code("rgy", constellation("qam" + std::to_string(size))).coding_gain(),
                18.0 / (size - 1) / (size - 1),
                1e-12,
                size);
    const code psk("rgy", constellation("psk8"));
    QA_NEAR(psk.r().real() - psk.r().imag(), (11 + 6 * std::sqrt(2.0)) / 49, 1e-12, "t");
    QA_NEAR(psk.coding_gain(), (22572 - 15912 * std::sqrt(2.0)) / 2401, 1e-12, "gain");
}

QA_TEST(design, the_grid_coefficient_fails_off_the_grid)
{
    for (const char* name : { "psk8", "apsk8", "apsk16" }) {
        const code c("rgy", constellation(name), r0);
        QA_CHECK(c.coding_gain() == 0 && !c.full_diversity() && !c.warning().empty(),
                 name);
    }
}

QA_TEST(design, fast_gain_matches_brute_force)
{
    const code tangled({ { 1, 2, { 0, 1 }, 0 },
                         { 0, 1, 1, { 1, 1 } },
                         { 3, 0, 1, -1 },
                         { 1, { 0, 2 }, 0, 1 } },
                       { { 0, 0.5, 0, 0 }, { 0.25, 0, 0, 0 }, {}, { 0, 0, 1, 0 } },
                       constellation("qam4"));
    for (unsigned seed = 1; seed <= 8; seed++) {
        const constellation points = random_points(seed == 1 ? 2 : 4, seed);
        std::vector<code> codes{
            { tangled.dispersion()[0], tangled.dispersion()[1], points },
            { "rgy", points, std::polar(1.0, 1.0 * seed) }
        };
        for (const auto& name : code::names())
            codes.emplace_back(name, points);
        for (const code& c : codes) {
            const double expected = brute_force_gain(c);
            QA_NEAR(c.coding_gain(),
                    expected,
                    1e-8 * expected + 1e-24,
                    c.name(),
                    " seed ",
                    seed);
            QA_NEAR(gain_of(c, c.worst_difference().difference),
                    expected,
                    1e-8 * expected + 1e-24,
                    c.name(),
                    " witness");
        }
    }
}

QA_LONG_TEST(design, no_angle_beats_the_optimiser)
{
    std::vector<constellation> sets{ constellation("psk8"),
                                     constellation("apsk8"),
                                     constellation("qam8"),
                                     constellation("bpsk"),
                                     constellation(
                                         std::vector<complex>{ 0, 2, 5, { 0, 3 } }) };
    for (unsigned seed = 1; seed <= 12; seed++)
        sets.push_back(random_points(4, seed));
    for (const auto& points : sets) {
        const double best = code("rgy", points).coding_gain();
        double scanned = 0;
        for (int step = 0; step < 1501; step++)
            scanned = std::max(
                scanned,
                code("rgy", points, std::polar(1.0, 2 * pi * step / 1501)).coding_gain());
        QA_CHECK(scanned <= best * (1 + 1e-6) && scanned > 0.7 * best,
                 scanned,
                 " scanned, ",
                 best,
                 " found");
    }
}

QA_TEST(design, no_angle_beats_the_optimiser_where_case_2_rules)
{
    const constellation points = random_points(8, 3);
    std::vector<double> t(20000);
    for (size_t i = 0; i < t.size(); i++)
        t[i] = std::sqrt(2.0) * static_cast<double>(i) / 20000;
    const auto curve = gain_curve(points, t);
    const double scanned = *std::max_element(curve.begin(), curve.end());
    const double best = code("rgy", points).coding_gain();
    QA_CHECK(optimise_r(points).method == "case-2", "");
    QA_CHECK(scanned <= best * (1 + 1e-6) && scanned > 0.9 * best,
             scanned,
             " scanned, ",
             best,
             " found");
}

QA_TEST(design, case_2_binds_for_apsk32)
{
    const constellation points("apsk32");
    const coefficient_design design = optimise_r(points);
    QA_CHECK(design.method == "case-2", design.method);
    QA_NEAR(design.case1_gain, 4.11e-7, 1e-9, "promised");
    QA_NEAR(gain_curve(points, { design.case1_t })[0], 6.57e-8, 1e-10, "delivered");
    QA_NEAR(design.t, 0.910466, 2e-6, "t");
    QA_NEAR(gain_curve(points, { 0.910466 })[0], 1.81e-7, 1e-9, "at six digits");
    QA_CHECK(code("rgy", points).coding_gain() > 1.81e-7, "");
}

QA_TEST(design, grids_are_recognised_however_placed)
{
    // Scattered over a large grid, with far too many differences to search.
    std::vector<complex> sparse{ 0, 1 };
    for (int i = 2; i < 256; i++)
        sparse.emplace_back(i * 7 % 41, i % 43 + 1);
    for (auto points : { constellation("qam256").exact_points(),
                         constellation("grid-apsk32").exact_points(),
                         sparse }) {
        for (auto& p : points)
            p = p * std::polar(3.7, 0.4) + complex(0.3, -1.1);
        const code c("rgy", constellation(points));
        const double step = c.constellation().min_distance();
        QA_NEAR(grid_step(c.constellation()).value_or(0), step, 1e-9, points.size());
        QA_NEAR(c.r(), r0, 1e-12, points.size());
        QA_NEAR(c.coding_gain(),
                std::pow(step, 4) / 2,
                1e-9 * c.coding_gain(),
                points.size());
    }
    for (const char* name : { "psk8", "apsk8", "apsk16", "apsk32", "psk16" })
        QA_CHECK(!grid_step(constellation(name)), name);
}

QA_TEST(design, too_irregular_a_set_is_refused_with_advice)
{
    QA_THROWS(code("rgy", random_points(64, 1)), "Give r yourself");
    QA_THROWS(code("rgy", random_points(64, 1), r0).coding_gain(), "limited to 1100");
}

// The rule behind the two larger grid APSKs, over every choice of rings up to 26.
QA_TEST(design, larger_grid_apsk_has_the_best_gain_below_qams_papr)
{
    std::vector<std::vector<complex>> rings(27);
    std::vector<complex> cross;
    for (int m = -5; m <= 5; m++)
        for (int n = -5; n <= 5; n++) {
            if (m * m + n * n > 0 && m * m + n * n <= 26)
                rings[m * m + n * n].emplace_back(m, n);
            if (m * n % 2 != 0 && std::abs(m * n) < 25)
                cross.emplace_back(m, n);
        }
    rings.erase(std::remove(rings.begin(), rings.end(), std::vector<complex>()),
                rings.end());
    for (const constellation& qam : { constellation(cross), constellation("qam64") }) {
        const double limit = code("rgy", qam).papr() - 1e-9;
        double best = 0;
        for (unsigned choice = 0; choice < 1U << rings.size(); choice++) {
            std::vector<complex> points;
            for (size_t i = 0; i < rings.size(); i++)
                if ((choice >> i & 1) != 0)
                    points.insert(points.end(), rings[i].begin(), rings[i].end());
            if (points.size() != qam.size())
                continue;
            const code c("rgy", constellation(points), r0);
            if (std::pow(c.constellation().min_distance(), 4) / 2 > best &&
                c.papr() < limit)
                best = std::max(best, c.coding_gain());
        }
        const code named("rgy", constellation("grid-apsk" + std::to_string(qam.size())));
        QA_NEAR(named.coding_gain(), best, 1e-12, qam.size());
        QA_CHECK(named.papr() < limit, qam.size());
    }
}

QA_TEST(design, label_search_finds_gray_codes_and_repeats)
{
    std::vector<const char*> names{ "psk8", "grid-apsk16", "psk16", "qam16", "qam64" };
    names.resize(qa::is_hurried() ? 2 : names.size());
    for (const char* name : names) {
        QA_NEAR(neighbour_bits(constellation(name)), 1, 0, name);
        auto points = constellation(name).exact_points();
        std::shuffle(points.begin(), points.end(), std::mt19937(1));
        const constellation found = search_labels(constellation(points));
        QA_NEAR(neighbour_bits(found), 1, 0, name, " searched");
        QA_CHECK(found.exact_points() ==
                     search_labels(constellation(points)).exact_points(),
                 name);
    }
    QA_NEAR(grid_apsk({ 5, 2, 4 }).min_distance(), 0.5, 1e-12, "rings");
    QA_THROWS(grid_apsk({ 1, 3 }), "m^2 + n^2 = 3");
    QA_THROWS(grid_apsk({ 1, 5 }), "4 + 8 = 12");
}

QA_TEST(design, code_papr_matches_enumeration)
{
    const constellation points = random_points(8, 4);
    for (const auto& name : code::names()) {
        const code c(name, points);
        std::vector<uint8_t> labels;
        for (size_t i = 0; i < 4096; i++)
            for (size_t k = 0; k < c.symbols_per_codeword(); k++)
                labels.push_back(i >> (3 * k) & 7);
        std::vector<gr_complex> x(size_t{ 4 } * 4096);
        c.encode(labels.data(), 4096, x.data());
        double peak = 0, total = 0;
        for (const auto& entry : x) {
            peak = std::max<double>(peak, std::norm(entry));
            total += std::norm(entry);
        }
        QA_NEAR(c.papr(), peak * 4 * 4096 / total, 1e-4, name);
    }
}
