// SPDX-License-Identifier: GPL-3.0-or-later
// Extrinsic LLRs against a search of every codeword.
#include "core/codes/code_parts.h"
#include "qa/support/check.h"
#include "qa/support/exhaustive.h"
#include <random>

using namespace gr::stbc;

namespace {

//! Codewords take turns to have priors that are weak, strong, wrong, infinite, infinite
//! and wrong, and a mixture of all those with none.
std::vector<float> priors_for(const code& c, const qa::trial& data)
{
    constexpr float sizes[] = { 1, 40, -15, INFINITY, -INFINITY, 0, 1e30F };
    std::mt19937 random(data.codewords);
    std::normal_distribution<float> normal;
    const size_t bits = c.constellation().bits_per_symbol();
    std::vector<float> priors(data.sent.size() * bits);
    for (size_t i = 0; i < priors.size(); i++) {
        const size_t kind = i / c.bits_per_codeword() % 6;
        const float size = sizes[kind < 5 ? kind : random() % std::size(sizes)];
        const bool one = (data.sent[i / bits] >> (bits - 1 - i % bits) & 1) != 0;
        priors[i] = (one ? size : -size) + (size == 0 ? 0 : 2 * normal(random));
    }
    return priors;
}

void compare_extrinsics(const code& c, const qa::trial& data)
{
    const std::vector<float> priors = priors_for(c, data);
    const size_t width = c.bits_per_codeword();
    std::vector<double> expected;
    for (size_t i = 0; i < data.codewords; i++)
        for (const double llr :
             qa::exhaustive(c, data, i, &priors[i * width]).llrs(data.noise_var))
            expected.push_back(llr);
    qa::on_every_backend([&] {
        for (const double clip : { 8.0, double{ no_clip } }) {
            std::vector<float> llrs(priors.size());
            c.soft_decode(data.y.data(),
                          data.h.data(),
                          data.n_rx,
                          data.codewords,
                          { &data.noise_var, true },
                          priors.data(),
                          llrs.data(),
                          clip);
            for (size_t i = 0; i < llrs.size(); i++)
                QA_NEAR(llrs[i],
                        std::clamp(expected[i], -clip, clip),
                        clip == no_clip ? std::max(0.02, 0.002 * std::abs(expected[i]))
                                        : 0.25,
                        c.name(),
                        " ",
                        c.constellation().name(),
                        " noise ",
                        data.noise_var,
                        " clip ",
                        clip,
                        " codeword ",
                        i / width,
                        " bit ",
                        i % width);
        }
    });
}

} // namespace

QA_TEST(priors, every_code_and_constellation)
{
    unsigned seed = 0;
    for (const auto& points : constellation::names())
        for (const auto& name : code::names()) {
            const code c(name, constellation(points));
            // The reference tries every codeword.
            if (c.bits_per_codeword() > (qa::in_full() ? 20 : 16) ||
                (++seed % 5 != 0 && qa::is_hurried()))
                continue;
            for (const double snr : { 0, 14, 45 })
                compare_extrinsics(c,
                                   { c,
                                     19,
                                     snr,
                                     1 + static_cast<int>(seed % 4),
                                     qa::channel_kind::rayleigh,
                                     seed });
        }
}

QA_TEST(priors, hold_on_singular_and_badly_scaled_channels)
{
    using kind = qa::channel_kind;
    for (const kind channel : { kind::rank_one,
                                kind::nearly_rank_one,
                                kind::dead_column,
                                kind::tiny,
                                kind::noise_only })
        for (const char* points : { "qam4", "psk8" })
            for (const char* name : { "rgy", "golden", "vblast", "alamouti" })
                for (const double snr : { 10, 90 }) {
                    const code c(name, constellation(points));
                    compare_extrinsics(c, { c, qa::trials(80), snr, 2, channel });
                }
}

QA_TEST(priors, a_code_that_has_no_kernel)
{
    const matrix2 a = { 1, { 0.3, 0.2 }, -0.4, { 0, 1 } },
                  b = { 0.2, 1, { 0, 0.7 }, 0.1 };
    const code c(
        { a, b, { 0, 1, 1, 0 } }, { b, { 1, 0, 0, 1 }, a }, constellation("qam16"));
    QA_CHECK(c.decoder() == "sphere", c.decoder());
    compare_extrinsics(c, { c, 30, 12 });
}

// Too large to try every codeword, so the peer is the sphere decoder, which the tests
// above hold to that.
QA_LONG_TEST(priors, large_constellations_agree_with_the_sphere_decoder)
{
    for (const auto& points : constellation::names())
        for (const char* name : { "rgy", "golden", "vblast" }) {
            const code c(name, constellation(points));
            const size_t width = c.bits_per_codeword();
            if (width <= 16)
                continue;
            const qa::trial data(c, 18, 1.0 * width, 3);
            const std::vector<float> priors = priors_for(c, data);
            kernels::observation in = packed(data.y.data(), data.h.data(), 3);
            in.prior = { priors.data(), width };
            std::vector<float> llrs(priors.size()), expected(width);
            const size_t redone = c.internals().ml->clipped_llrs(
                in, data.codewords, data.noise_var, 8, llrs.data());
            QA_CHECK(redone < data.codewords / 2,
                     name,
                     " ",
                     points,
                     " left ",
                     redone,
                     " to the sphere decoder");
            const sphere_decoder sphere(c.internals().linear,
                                        c.constellation().exact_points());
            for (size_t i = 0; i < data.codewords; i++) {
                sphere.soft_decide(advanced(in, i), data.noise_var, 8, expected.data());
                for (size_t bit = 0; bit < width; bit++)
                    QA_NEAR(llrs[i * width + bit],
                            expected[bit],
                            0.25,
                            name,
                            " ",
                            points,
                            " codeword ",
                            i);
            }
        }
}
