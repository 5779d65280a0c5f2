// SPDX-License-Identifier: GPL-3.0-or-later
// Against IT++, an independent implementation.
#include "qa/support/check.h"
#include "qa/support/itpp_peer.h"
#include <itpp/comm/stc.h>

using namespace gr::stbc;

QA_TEST(itpp, hard_decisions_match_its_sphere_decoder)
{
    for (const auto& [points, snr] :
         { std::pair("qam4", 5.0), { "qam16", 14 }, { "qam64", 22 }, { "qam256", 28 } })
        for (const char* name :
             { "rgy", "ssb", "golden", "pga", "mtd", "mcc", "vblast" }) {
            const code c(name, constellation(points));
            const qa::trial data(c, 300, snr);
            qa::itpp_peer peer(c, data, data.codewords);
            std::vector<uint8_t> expected;
            for (size_t i = 0; i < peer.size(); i++) {
                peer.search(i, 3 * std::sqrt(data.noise_var), 1.5);
                for (const uint8_t label : peer.labels())
                    expected.push_back(label);
            }
            qa::on_every_backend([&, points = points] {
                QA_CHECK(data.decode(c) == expected, name, " ", points);
            });
        }
}

QA_TEST(itpp, llrs_match_its_max_log_enumeration)
{
    for (const char* points : { "qam4", "qam16" })
        for (const char* name : { "rgy", "golden", "pga", "vblast" }) {
            const code c(name, constellation(points));
            const qa::trial data(c, 20, 15);
            qa::itpp_peer peer(c, data, data.codewords);
            std::vector<double> expected;
            for (size_t i = 0; i < peer.size(); i++) {
                peer.enumerate(i, data.noise_var);
                for (const double llr : peer.llrs())
                    expected.push_back(llr);
            }
            qa::on_every_backend([&] {
                const auto llrs = data.soft_decode(c);
                for (size_t i = 0; i < llrs.size(); i++)
                    QA_NEAR(llrs[i], expected[i], 0.005, name, " ", points, " bit ", i);
            });
        }
}

// IT++ holds the transpose, at entry energy 1.
QA_TEST(itpp, golden_codewords_match_its_encoder)
{
    const code golden("golden", constellation("qam16"));
    const qa::trial data(golden, 50, 0);
    std::vector<gr_complex> x(4 * data.codewords);
    golden.encode(data.sent.data(), data.codewords, x.data());
    itpp::STC theirs("Golden_2x2", 16);
    for (size_t i = 0; i < data.codewords; i++) {
        itpp::cvec symbols(4);
        for (int k = 0; k < 4; k++)
            symbols(k) = golden.constellation().exact_points()[data.sent[4 * i + k]];
        const itpp::cmat expected = theirs.encode(symbols);
        for (int entry = 0; entry < 4; entry++)
            QA_NEAR(complex(x[4 * i + entry]) * std::sqrt(2.0),
                    expected(entry % 2, entry / 2),
                    1e-6,
                    "entry ",
                    entry);
    }
}
