// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/exhaustive.h"
#include <algorithm>

namespace gr::stbc::qa {

exhaustive::exhaustive(const code& code,
                       const trial& data,
                       size_t codeword,
                       const float* prior)
    : d_symbols(code.symbols_per_codeword()),
      d_size(code.constellation().size()),
      d_bits(code.constellation().bits_per_symbol()),
      d_terms(4 * d_size),
      d_least(4 * d_size, HUGE_VAL),
      d_prior(4 * d_bits)
{
    for (size_t i = 0; prior && i < d_symbols * d_bits; i++)
        d_prior[i] = prior[i] * data.noise_var;
    std::vector<double> costs(4 * d_size);
    for (size_t i = 0; i < costs.size(); i++)
        costs[i] = cost(i / d_size, i % d_size);
    const auto [a, b] = code.dispersion();
    const size_t rows = 2 * static_cast<size_t>(data.n_rx);
    for (size_t row = 0; row < rows; row++) {
        const gr_complex* h = &data.h[codeword * rows + row / 2 * 2];
        d_y[row] = data.y[codeword * rows + row];
        d_scale += std::norm(d_y[row]) + std::norm(complex(h[row % 2]));
        for (size_t i = 0; i < d_symbols * d_size; i++) {
            const complex s = code.constellation().exact_points()[i % d_size];
            for (size_t tx = 0; tx < 2; tx++) {
                const size_t entry = 2 * tx + row % 2;
                const complex x =
                    a[i / d_size][entry] * s + b[i / d_size][entry] * std::conj(s);
                d_terms[i][row] += complex(h[tx]) * x / 2.0;
            }
        }
    }
    const auto choices = [&](size_t k) { return k < d_symbols ? d_size : 1; };
    for (size_t outer = 0; outer < choices(1) * choices(2) * choices(3); outer++) {
        const size_t at[] = { d_size + outer % d_size,
                              2 * d_size + outer / d_size % d_size,
                              3 * d_size + outer / d_size / d_size };
        samples rest;
        for (size_t row = 0; row < rows; row++)
            rest[row] = d_y[row] - d_terms[at[0]][row] - d_terms[at[1]][row] -
                        d_terms[at[2]][row];
        const double own[] = { costs[at[0]], costs[at[1]], costs[at[2]] };
        double least = HUGE_VAL;
        for (size_t m = 0; m < d_size; m++) {
            double metric = 0;
            for (size_t row = 0; row < rows; row++)
                metric += std::norm(rest[row] - d_terms[m][row]);
            d_least[m] = std::min(d_least[m], metric + (own[0] + own[1] + own[2]));
            least = std::min(least, metric + costs[m]);
        }
        for (size_t k = 0; k < 3; k++)
            d_least[at[k]] =
                std::min(d_least[at[k]], least + own[(k + 1) % 3] + own[(k + 2) % 3]);
    }
}

double exhaustive::cost(size_t k, size_t label, size_t skipped) const
{
    double sum = 0;
    for (size_t i = 0, bit = d_size / 2; bit > 0; i++, bit /= 2)
        if (const double llr = d_prior[k * d_bits + i];
            bit != skipped && (llr > 0) != ((label & bit) != 0))
            sum += std::abs(llr);
    return sum;
}

double exhaustive::excess(const uint8_t* labels) const
{
    double metric = 0;
    for (size_t row = 0; row < d_y.size(); row++) {
        complex error = d_y[row];
        for (size_t k = 0; k < d_symbols; k++)
            error -= d_terms.at(k * d_size + labels[k])[row];
        metric += std::norm(error);
    }
    return (metric - *std::min_element(d_least.begin(), d_least.end())) / d_scale;
}

std::vector<double> exhaustive::llrs(double noise_var, double clip) const
{
    std::vector<double> result;
    for (size_t k = 0; k < d_symbols; k++)
        for (size_t bit = d_size / 2; bit > 0; bit /= 2) {
            double zero = HUGE_VAL, one = HUGE_VAL;
            for (size_t m = 0; m < d_size; m++) {
                double& side = (m & bit) != 0 ? one : zero;
                side = std::min(side, d_least[k * d_size + m] + cost(k, m, bit));
            }
            result.push_back(std::clamp((zero - one) / noise_var, -clip, clip));
        }
    return result;
}

} // namespace gr::stbc::qa
