// SPDX-License-Identifier: GPL-3.0-or-later
// Hard and soft decisions against exhaustive search in double precision.
#include "core/codes/code_parts.h"
#include "qa/support/compare.h"
#include "qa/support/exhaustive.h"
#include <algorithm>
#include <numeric>
#include <random>

using namespace gr::stbc;
using qa::channel_kind;
using qa::compare;

namespace {

std::vector<complex> random_values(size_t count, unsigned seed)
{
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    std::vector<complex> values(count);
    for (auto& value : values)
        value = { normal(random), normal(random) };
    return values;
}

std::vector<matrix2> random_matrices(size_t count, unsigned seed)
{
    const auto v = random_values(4 * count, seed);
    std::vector<matrix2> matrices;
    for (size_t i = 0; i < v.size(); i += 4)
        matrices.push_back({ v[i], v[i + 1], v[i + 2], v[i + 3] });
    return matrices;
}

} // namespace

QA_TEST(decoder, every_code_and_constellation_from_minus_5_to_40_db)
{
    unsigned seed = 0;
    for (const auto& points_name : constellation::names()) {
        const constellation points(points_name);
        if (points.size() > 16)
            continue;
        for (const auto& name : code::names())
            for (int snr = -5; snr <= 40; snr += 5) {
                const code c(name, points);
                const int n_rx = 1 + static_cast<int>(++seed % 7 % 4);
                const size_t count = points.size() < 16 ? 70 : name == "rgy" ? 50 : 9;
                compare<qa::exhaustive>(
                    c,
                    { c, count, 1.0 * snr, n_rx, channel_kind::rayleigh, seed },
                    join_text(snr, " dB"));
            }
    }
}

QA_TEST(decoder, singular_and_badly_scaled_channels)
{
    for (const auto kind : { channel_kind::rank_one,
                             channel_kind::nearly_rank_one,
                             channel_kind::weak_column,
                             channel_kind::dead_column,
                             channel_kind::dead_row,
                             channel_kind::tiny,
                             channel_kind::vast,
                             channel_kind::noise_only,
                             channel_kind::overdriven })
        for (const char* points : { "qam4", "psk8", "qam8", "qam16" })
            for (const auto& name : code::names())
                for (const double snr : { 10, 90 }) {
                    const code c(name, constellation(points));
                    const qa::trial data(
                        c, c.constellation().size() < 16 ? 40 : 10, snr, 2, kind);
                    // These overflow a float LLR, or outrun double precision in the
                    // reference.
                    const bool soft =
                        kind != channel_kind::vast && kind != channel_kind::overdriven;
                    compare<qa::exhaustive>(
                        c,
                        data,
                        join_text("kind ", static_cast<int>(kind), " ", snr, " dB"),
                        soft ? qa::output::all : qa::output::hard);
                }
}

QA_TEST(decoder, a_dead_transmit_antenna_leaves_soft_output_in_the_kernels)
{
    const code c("vblast", constellation("qam256"));
    const qa::trial data(c, 256, 40, 2, channel_kind::dead_column);
    std::vector<float> llrs(data.codewords * c.bits_per_codeword());
    qa::on_every_backend([&] {
        const size_t redone = make_detector(c, { 8 })->soft_decide(
            { { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2 },
            data.codewords,
            data.noise_var,
            llrs.data());
        QA_CHECK(redone == 0, redone);
    });
}

QA_TEST(decoder, near_ties_are_decided_as_in_double_precision)
{
    for (const char* points : { "qam4", "apsk8", "qam8", "grid-apsk16" })
        for (const auto& name : code::names())
            for (const double snr : { 110, 140 }) {
                const code c(name, constellation(points));
                compare<qa::exhaustive>(c,
                                        { c,
                                          c.constellation().size() < 16 ? 200U : 20U,
                                          snr,
                                          2,
                                          channel_kind::midway },
                                        "midway",
                                        qa::output::hard);
            }
}

QA_TEST(decoder, clips_of_any_size)
{
    for (const char* points : { "qam4", "qam16", "apsk16" })
        for (const auto& name : code::names())
            for (const double snr : { 5, 20, 45 }) {
                const code c(name, constellation(points));
                const qa::trial data(c, 3, snr);
                std::vector<double> exact;
                for (size_t i = 0; i < data.codewords; i++)
                    for (const double llr :
                         qa::exhaustive(c, data, i).llrs(data.noise_var))
                        exact.push_back(llr);
                qa::on_every_backend([&] {
                    for (const double clip : { 1e-300, 0.5, 3.0, 100.0, 1e6, 1e300 }) {
                        const auto llrs = data.soft_decode(c, clip);
                        for (const float llr : llrs)
                            QA_CHECK(std::abs(llr) <= clip, name, " passed ", clip);
                        for (size_t i = 0; i < llrs.size(); i++)
                            QA_NEAR(llrs[i],
                                    std::clamp(exact[i], -clip, clip),
                                    0.25,
                                    name,
                                    " ",
                                    points,
                                    " ",
                                    snr,
                                    " dB, clip ",
                                    clip);
                    }
                });
            }
}

// The zeros that choose the search are then only as good as single precision.
QA_TEST(decoder, matrices_rounded_to_single_precision)
{
    for (const char* name : { "rgy", "golden" }) {
        auto sets = code(name, constellation("qam16")).dispersion();
        for (auto& matrices : sets)
            for (auto& matrix : matrices)
                for (auto& entry : matrix)
                    entry = gr_complex(entry * std::polar(1.0, 0.3));
        const code c(sets[0], sets[1], constellation("qam16"));
        QA_CHECK(c.decoder() != "sphere", name);
        compare<qa::exhaustive>(c, { c, 40, 70, 2, channel_kind::midway }, name);
    }
}

QA_TEST(decoder, own_points_and_own_r)
{
    const auto grid = [](int columns, int rows, complex corner) {
        std::vector<complex> points;
        for (int row = 0; row < rows; row++)
            for (int column = 0; column < columns; column++)
                points.push_back(corner + complex(column, row));
        return points;
    };
    const std::vector<std::vector<complex>> sets{
        random_values(2, 1),
        random_values(8, 2),
        random_values(16, 3),
        { 0, 1, 2, 3 }, // off-centre line
        grid(4, 2, 0),
        grid(8, 2, { -3.5, -0.5 }),
        grid(4, 4, { -0.25, -4 }),
        { { 0, -3 }, { 0, -1 }, { 0, 1 }, { 0, 3 } }, // upright line
        { 1, { 0, 1 }, -1, { 0, -1 } },               // turned square
        { 0, 1e-4, 1, { 1, 1 } },                     // a very close pair
    };
    for (const auto& set : sets)
        for (const double snr : { 0, 15, 35 })
            for (const code& c :
                 { code("rgy", constellation(set), std::polar(1.0, snr / 10)),
                   code("golden", constellation(set)),
                   code("vblast", constellation(set)),
                   code("alamouti", constellation(set)) })
                compare<qa::exhaustive>(
                    c,
                    { c, 30, snr },
                    join_text(set.size(), " own points from ", set[1]));
}

QA_TEST(decoder, own_dispersion_matrices)
{
    for (const char* name : { "qam4", "psk8", "qam16" })
        for (size_t symbols = 1; symbols <= 4; symbols++)
            for (const size_t conjugates : { size_t{ 0 }, symbols })
                for (const int n_rx : { 1, 2, 3 }) {
                    const code c(random_matrices(symbols, 5),
                                 random_matrices(conjugates, 6),
                                 constellation(name));
                    QA_CHECK((c.decoder() == "layered") ==
                                 (symbols == 4 && conjugates == 0),
                             c.decoder());
                    compare<qa::exhaustive>(c,
                                            { c, 18, 14, n_rx },
                                            join_text(symbols, " symbols ", conjugates));
                }
}

QA_TEST(decoder, each_named_code_uses_its_structure)
{
    for (const auto& name : code::names()) {
        const char* expected = name == "golden"     ? "layered"
                               : name == "vblast"   ? "split"
                               : name == "alamouti" ? "orthogonal"
                                                    : "paired";
        const code c(name, constellation("qam16"));
        const auto [a, b] = c.dispersion();
        QA_CHECK(c.decoder() == expected, name);
        QA_CHECK(code(a, b, c.constellation()).decoder() == expected,
                 name,
                 " from its matrices");

        const qa::trial data(c, 20000, 15);
        std::vector<uint8_t> labels(data.sent.size());
        const size_t redone = c.internals().ml->decide(
            { { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2 },
            data.codewords,
            labels.data());
        QA_CHECK(redone < 200, name, " left ", redone, " to double precision");
    }
}

QA_TEST(decoder, bad_samples_spoil_only_their_own_codeword)
{
    for (const char* points : { "qam16", "apsk32", "qam256" })
        for (const auto& name : code::names()) {
            const code c(name, constellation(points));
            const qa::trial clean(c, 21, 45);
            qa::trial data = clean;
            const auto at = [](std::vector<gr_complex>& v, size_t codeword) {
                return &v[4 * codeword];
            };
            at(data.y, 1)[1] = NAN;
            at(data.h, 3)[2] = { 0, NAN };
            at(data.y, 5)[0] = INFINITY;
            at(data.h, 17)[3] = -INFINITY;
            std::fill_n(at(data.h, 19), 4, 0);
            std::fill_n(at(data.y, 7), 4, 0);
            std::fill_n(at(data.y, 9), 4, gr_complex(3e38F, -3e38F));
            const auto expected = clean.decode(c);
            const size_t width = c.symbols_per_codeword(), bits = c.bits_per_codeword();
            qa::on_every_backend([&] {
                const auto labels = data.decode(c);
                const auto llrs =
                    data.soft_decode(c, c.constellation().size() == 16 ? no_clip : 8);
                const auto unusable = [](size_t i) {
                    return i % 2 == 1 && (i < 7 || i > 15);
                };
                for (size_t i = 0; i < labels.size(); i++)
                    if (i / width != 7 && i / width != 9)
                        QA_CHECK(labels[i] == (unusable(i / width) ? 0 : expected[i]),
                                 name,
                                 " ",
                                 points,
                                 " ",
                                 i / width);
                for (size_t i = 0; i < llrs.size(); i++)
                    QA_CHECK(unusable(i / bits) ? llrs[i] == 0 : std::isfinite(llrs[i]),
                             name,
                             " LLR ",
                             i);
            });
        }
}

QA_TEST(decoder, any_count_gives_the_same_decisions_and_writes_no_further)
{
    for (const char* name : { "rgy", "alamouti" }) {
        const code c(name, constellation("grid-apsk16"));
        const qa::trial data(c, 530, 12, 3);
        const auto whole = data.decode(c);
        qa::on_every_backend([&] {
            for (const size_t count : { 0, 1, 2, 15, 16, 17, 255, 256, 257, 529 }) {
                // Exact sizes, so that AddressSanitizer sees any overrun.
                const std::vector<gr_complex> y(data.y.data(), data.y.data() + 6 * count),
                    h(data.h.data(), data.h.data() + 6 * count);
                std::vector<uint8_t> labels(count * c.symbols_per_codeword());
                c.decode(y.data(), h.data(), 3, count, labels.data());
                QA_CHECK(std::equal(labels.begin(), labels.end(), whole.begin()),
                         name,
                         " ",
                         count);
            }
        });
    }
}

QA_TEST(decoder, clipped_llrs_do_not_depend_on_the_neighbours)
{
    std::vector<complex> off_centre = constellation("qam16").exact_points();
    for (complex& point : off_centre)
        point += complex(0.123, -0.057);
    for (const constellation& points : { constellation("qam16"),
                                         constellation("grid-apsk16"),
                                         constellation("qam64"),
                                         constellation(off_centre) })
        for (const char* name : { "rgy", "golden" }) {
            // About half of the codewords are settled by their shortlists.
            const code c(name, points);
            const qa::trial data(c, 600, points.size() == 16 ? 19 : 26);
            qa::trial later = data;
            constexpr size_t skipped = 7;
            later.codewords -= skipped;
            for (auto* values : { &later.y, &later.h })
                values->erase(values->begin(), values->begin() + 4 * skipped);
            qa::on_every_backend([&] {
                const auto whole = data.soft_decode(c, 8), rest = later.soft_decode(c, 8);
                QA_CHECK(std::equal(rest.rbegin(), rest.rend(), whole.rbegin()),
                         name,
                         " ",
                         points.name());
            });
        }
}

QA_TEST(decoder, decoding_allocates_nothing)
{
    for (const auto& name : code::names()) {
        const code c(name, constellation("qam16"));
        const qa::trial data(c, 301, 100, 2, channel_kind::midway);
        auto labels = data.decode(c);
        auto llrs = data.soft_decode(c);
        const auto clipped = make_detector(c, { 8 });
        const size_t before = qa::allocations();
        clipped->soft_decide(
            { { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2 },
            data.codewords,
            1e-10,
            llrs.data());
        c.decode(data.y.data(), data.h.data(), 2, data.codewords, labels.data());
        c.soft_decode(
            data.y.data(), data.h.data(), 2, data.codewords, 1e-10, llrs.data());
        QA_CHECK(qa::allocations() == before, name);
    }
}
