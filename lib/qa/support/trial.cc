// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/trial.h"
#include <algorithm>
#include <random>

namespace gr::stbc::qa {
namespace {

/*!
 * U diag(strong, weak) V for random unitary U and V. Three measured Wi-Fi channels had
 * condition numbers of 13, 18 and 23 dB. That is the hard end: a wider set has a median
 * of 10.
 */
matrix2 indoor_matrix(std::mt19937& random)
{
    std::normal_distribution<double> normal;
    const auto unitary = [&] {
        const complex a{ normal(random), normal(random) },
            b{ normal(random), normal(random) };
        const double length = std::sqrt(std::norm(a) + std::norm(b));
        return matrix2{
            a / length, b / length, -std::conj(b) / length, std::conj(a) / length
        };
    };
    const matrix2 u = unitary(), v = unitary();
    const double ratio = std::pow(10, -(18 + 5 * normal(random)) / 20);
    const double strong = 2 / std::hypot(1, ratio), weak = strong * ratio;
    matrix2 h;
    for (size_t i = 0; i < 4; i++)
        h[i] = u[i / 2 * 2] * strong * v[i % 2] + u[i / 2 * 2 + 1] * weak * v[2 + i % 2];
    return h;
}

} // namespace

trial::trial(const code& code,
             size_t codewords,
             double snr_db,
             int n_rx,
             channel_kind kind,
             unsigned seed,
             const std::vector<gr_complex>& matrices)
    : codewords(codewords),
      n_rx(n_rx),
      noise_var(std::pow(10, -snr_db / 10)),
      sent(codewords * code.symbols_per_codeword())
{
    std::mt19937 random(seed);
    std::normal_distribution<double> normal(0, std::sqrt(0.5));
    std::uniform_real_distribution<double> uniform;
    const auto gaussian = [&] { return complex{ normal(random), normal(random) }; };
    for (auto& label : sent)
        label = static_cast<uint8_t>(random() % code.constellation().size());
    std::vector<gr_complex> x(4 * codewords);
    code.encode(sent.data(), codewords, x.data());
    if (kind == channel_kind::midway) {
        std::vector<uint8_t> rival = sent;
        for (size_t i = 0; i < codewords; i++)
            rival[i * code.symbols_per_codeword() +
                  random() % code.symbols_per_codeword()] ^= 1;
        std::vector<gr_complex> other(x.size());
        code.encode(rival.data(), codewords, other.data());
        for (size_t i = 0; i < x.size(); i++)
            x[i] = (x[i] + other[i]) / 2.0F;
    }

    for (size_t i = 0; i < codewords; i++) {
        const complex direction[] = { gaussian(), gaussian() };
        const double decades = uniform(random);
        const double level = kind == channel_kind::tiny   ? std::pow(1e-30, decades)
                             : kind == channel_kind::vast ? std::pow(1e30, decades)
                                                          : 1;
        const double drive =
            kind == channel_kind::overdriven ? std::pow(1e8, decades) : 1;
        const matrix2 room =
            kind == channel_kind::indoor ? indoor_matrix(random) : matrix2{};
        const size_t fade =
            matrices.empty() ? 0 : random() % (matrices.size() / 2 / n_rx);
        for (int rx = 0; rx < n_rx; rx++) {
            complex row[] = { gaussian(), gaussian() };
            if (kind == channel_kind::indoor)
                std::copy_n(&room[rx % 2 * 2], 2, row);
            if (!matrices.empty())
                std::copy_n(&matrices[2 * (fade * n_rx + rx)], 2, row);
            if (kind == channel_kind::rank_one || kind == channel_kind::nearly_rank_one) {
                const complex common = gaussian();
                const double leak =
                    kind == channel_kind::rank_one ? 0 : std::pow(1e-5, decades);
                for (size_t tx = 0; tx < 2; tx++)
                    row[tx] = common * direction[tx] + leak * row[tx];
            }
            if (kind == channel_kind::weak_column)
                row[i % 2] *= 1e-4;
            if (kind == channel_kind::dead_column)
                row[i % 2] *= i % 4 < 2 ? 0 : 0.01 * std::pow(1e-6, decades);
            if (kind == channel_kind::dead_row && rx == 1)
                row[0] = row[1] = 0;
            for (size_t time = 0; time < 2; time++) {
                const complex signal = row[0] * complex(x[4 * i + time]) +
                                       row[1] * complex(x[4 * i + 2 + time]);
                const complex sample = kind == channel_kind::noise_only
                                           ? gaussian()
                                           : signal + gaussian() * std::sqrt(noise_var);
                y.emplace_back(sample * level * drive);
                h.emplace_back(row[time] * level);
            }
        }
    }
}

std::vector<uint8_t> trial::decode(const code& code) const
{
    std::vector<uint8_t> labels(sent.size());
    code.decode(y.data(), h.data(), n_rx, codewords, labels.data());
    return labels;
}

std::vector<float> trial::soft_decode(const code& code, double clip) const
{
    std::vector<float> llrs(codewords * code.bits_per_codeword());
    code.soft_decode(y.data(), h.data(), n_rx, codewords, noise_var, clip, llrs.data());
    return llrs;
}

} // namespace gr::stbc::qa
