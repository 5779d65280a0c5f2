// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/check.h"
#include "qa/support/trial.h"
#include <algorithm>

namespace gr::stbc::qa {

//! Each includes those before it.
enum class output { hard, clipped, all };

//! Holds every back end to a Reference, `exhaustive` or `tree_search`, within the limits
//! that the manual promises.
template <class Reference>
void compare(const code& c,
             const trial& data,
             const std::string& what,
             output checked = output::all)
{
    // No test's list of codes, points or SNRs has a multiple of 7 entries, so one case in
    // 7 still meets each of them.
    static size_t cases = 0;
    if (is_hurried() && cases++ % 7 != 0)
        return;
    constexpr double clip = 8;
    std::vector<Reference> truth;
    std::vector<double> expected;
    for (size_t i = 0; i < data.codewords; i++) {
        truth.emplace_back(c, data, i);
        if (checked != output::hard)
            for (const double llr :
                 truth[i].llrs(data.noise_var, checked == output::all ? no_clip : clip))
                expected.push_back(llr);
    }
    const std::string name = join_text(
        c.name(), " ", c.constellation().name(), " n_rx ", data.n_rx, " ", what);
    const size_t bits = c.bits_per_codeword();
    std::vector<uint8_t> passed;
    on_every_backend([&] {
        const auto labels = data.decode(c);
        for (size_t i = 0; i < data.codewords && labels != passed; i++) {
            // Only a tie at double precision's own rounding may go either way.
            const double excess = truth[i].excess(&labels[i * c.symbols_per_codeword()]);
            QA_CHECK(excess < 1e-14, name, " codeword ", i, " excess ", excess);
        }
        passed = labels;
        if (checked == output::hard)
            return;
        const auto clipped = data.soft_decode(c, clip);
        for (size_t i = 0; i < expected.size(); i++) {
            QA_NEAR(clipped[i],
                    std::clamp(expected[i], -clip, clip),
                    0.25,
                    name,
                    " clipped, codeword ",
                    i / bits,
                    " bit ",
                    i % bits);
            QA_CHECK(std::abs(clipped[i]) <= clip, name, " passed the clip");
        }
        if (checked == output::clipped)
            return;
        const auto llrs = data.soft_decode(c);
        for (size_t i = 0; i < expected.size(); i++)
            QA_NEAR(llrs[i],
                    expected[i],
                    std::max(0.02, 0.002 * std::abs(expected[i])),
                    name,
                    " codeword ",
                    i / bits,
                    " bit ",
                    i % bits);
    });
}

} // namespace gr::stbc::qa
