// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/trial.h"
#include <random>

namespace gr::stbc::qa {

trial::trial(const code& code,
             size_t codewords,
             double snr_db,
             int n_rx,
             channel_kind kind,
             unsigned seed)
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
        for (int rx = 0; rx < n_rx; rx++) {
            complex row[] = { gaussian(), gaussian() };
            if (kind == channel_kind::rank_one || kind == channel_kind::nearly_rank_one) {
                const complex common = gaussian();
                const double leak =
                    kind == channel_kind::rank_one ? 0 : std::pow(1e-5, decades);
                for (size_t tx = 0; tx < 2; tx++)
                    row[tx] = common * direction[tx] + leak * row[tx];
            }
            if (kind == channel_kind::weak_column)
                row[i % 2] *= 1e-4;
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

std::vector<float> trial::soft_decode(const code& code) const
{
    std::vector<float> llrs(codewords * code.bits_per_codeword());
    code.soft_decode(y.data(), h.data(), n_rx, codewords, noise_var, llrs.data());
    return llrs;
}

} // namespace gr::stbc::qa
