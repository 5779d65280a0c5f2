// SPDX-License-Identifier: GPL-3.0-or-later
// Many points, or many codewords, against references that share no code with the product.
#include "core/detect/detector.h"
#include "qa/support/compare.h"
#include "qa/support/exhaustive.h"
#include "qa/support/tree_search.h"

using namespace gr::stbc;
using qa::channel_kind;
using qa::compare;
using qa::output;

QA_TEST(large, constellations_of_32_and_64_points)
{
    unsigned seed = 0;
    for (const char* points : { "apsk32", "grid-apsk32", "qam64", "grid-apsk64" })
        for (const auto& name : code::names())
            for (const double snr : { -5, 22, 40 }) {
                const code c(name, constellation(points));
                const size_t count = size_t{ c.constellation().size() == 32 ? 5U : 1U } *
                                     (name == "rgy" ? 4 : 1);
                seed++;
                compare<qa::exhaustive>(
                    c,
                    { c, count, snr, snr == 40 ? 1 : 2, channel_kind::rayleigh, seed },
                    join_text(snr, " dB"));
            }
}

QA_TEST(large, the_tree_search_agrees_with_exhaustive_search)
{
    for (const char* points : { "psk8", "qam16" })
        for (const auto& name : code::names())
            for (const int n_rx : { 1, 2, 3 }) {
                const code c(name, constellation(points));
                const qa::trial data(c, 3, 12, n_rx);
                for (size_t i = 0; i < data.codewords; i++) {
                    const qa::exhaustive all(c, data, i);
                    const qa::tree_search tree(c, data, i);
                    const uint8_t* sent = &data.sent[i * c.symbols_per_codeword()];
                    QA_NEAR(tree.excess(sent), all.excess(sent), 1e-13, name);
                    for (const double clip : { 3.0, double{ no_clip } }) {
                        const auto expected = all.llrs(data.noise_var, clip);
                        const auto found = tree.llrs(data.noise_var, clip);
                        for (size_t bit = 0; bit < expected.size(); bit++)
                            QA_NEAR(found.at(bit), expected[bit], 1e-9, name);
                    }
                }
            }
}

QA_TEST(large, decisions_and_clipped_llrs_of_every_code)
{
    for (const auto& [points, snr] : { std::pair("apsk32", 22.0),
                                       { "qam64", 24 },
                                       { "grid-apsk64", 26 },
                                       { "qam256", 32 } })
        for (const auto& name : code::names()) {
            const code c(name, constellation(points));
            compare<qa::tree_search>(c, { c, 300, snr - 2 }, "", output::hard);
            compare<qa::tree_search>(c, { c, 40, snr }, "", output::clipped);
            compare<qa::tree_search>(c,
                                     { c, 18, snr + 4, 2, channel_kind::indoor },
                                     "indoors",
                                     output::clipped);
            if (c.constellation().size() < 256)
                compare<qa::tree_search>(c, { c, 4, snr, 1 }, "", output::hard);
        }
}

QA_TEST(large, llrs_of_256_points)
{
    for (const auto& name : code::names())
        for (const double snr : { 20, 32, 45 }) {
            const code c(name, constellation("qam256"));
            compare<qa::tree_search>(
                c, { c, name == "golden" ? 1U : 3U, snr }, join_text(snr, " dB"));
        }
}

// Here near ties between outer pairs are common, and the first candidate is often wrong.
QA_TEST(large, ties_and_poor_channels)
{
    for (const char* points : { "qam16", "apsk16", "psk16", "grid-apsk32", "qam64" })
        for (const char* name : { "rgy", "pga", "golden" })
            for (const auto& [kind, snr, count] :
                 { std::tuple(channel_kind::rayleigh, 24.0, 6000U),
                   { channel_kind::indoor, 22, 2000 },
                   { channel_kind::nearly_rank_one, 45, 100 },
                   { channel_kind::midway, 120, 600 } }) {
                const code c(name, constellation(points));
                compare<qa::tree_search>(
                    c, { c, count, snr, 2, kind }, join_text(snr, " dB"), output::hard);
            }
}

// Here single precision cannot hold G and v, and the small LLRs of poor channels show it.
QA_TEST(large, llrs_at_high_snr)
{
    for (const char* points : { "qam16", "grid-apsk16", "apsk32", "qam64" })
        for (const char* name : { "rgy", "vblast", "golden", "alamouti" })
            for (const auto& [kind, snr] : { std::pair(channel_kind::indoor, 36.0),
                                             { channel_kind::nearly_rank_one, 50 },
                                             { channel_kind::midway, 60 } }) {
                const code c(name, constellation(points));
                const size_t count = c.constellation().size() == 16          ? 40
                                     : kind == channel_kind::nearly_rank_one ? 2
                                                                             : 8;
                compare<qa::tree_search>(
                    c, { c, count, snr, 2, kind }, join_text(snr, " dB"));
            }
}

QA_TEST(large, high_snr_leaves_few_llrs_to_the_sphere_decoder)
{
    for (const char* points : { "qam64", "grid-apsk32" })
        for (const char* name : { "rgy", "vblast", "alamouti" })
            for (const double snr : { 30, 35, 40 })
                for (const auto& [clip, n_rx] : { std::pair<double, int>(no_clip, 2),
                                                  { 8, 2 },
                                                  { 1000, 2 },
                                                  { 8, 1 } }) {
                    const code c(name, constellation(points));
                    const qa::trial data(c, 2000, snr, n_rx);
                    const auto antennas = static_cast<size_t>(n_rx);
                    std::vector<float> llrs(data.codewords * c.bits_per_codeword());
                    const size_t redone =
                        make_detector(c, { clip })
                            ->soft_decide({ { data.y.data(), data.y.data() + 2 },
                                            data.h.data(),
                                            2 * antennas,
                                            antennas },
                                          data.codewords,
                                          data.noise_var,
                                          llrs.data());
                    QA_CHECK(redone <= 2, name, " ", points, " ", snr, " dB: ", redone);
                }
}
