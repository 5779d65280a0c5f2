// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/tone_smoother.h"
#include <numeric>

namespace gr::stbc::link {

tone_smoother::tone_smoother(const frame_layout& layout) : d_tones(layout.tones())
{
    std::vector<double> angle;
    for (const int k : layout.frequency) {
        angle.push_back(2 * pi * k / static_cast<double>(layout.fft_len));
        d_centring.emplace_back(
            std::polar(1.0, angle.back() * static_cast<double>(layout.prefix) / 2));
    }
    // 1 and sin, times polynomials in cos. Raising the degree of an orthonormal vector is
    // stable, where orthogonalising the sinusoids themselves is not.
    std::vector<std::vector<double>> basis;
    for (size_t term = 0; term < d_tones; term++) {
        std::vector<double> v(d_tones);
        for (size_t i = 0; i < d_tones; i++)
            v[i] = term == 0   ? 1
                   : term == 1 ? std::sin(angle[i])
                               : std::cos(angle[i]) * basis[term - 2][i];
        for (const auto& earlier : basis) {
            const double share =
                std::inner_product(v.begin(), v.end(), earlier.begin(), 0.0);
            for (size_t i = 0; i < d_tones; i++)
                v[i] -= share * earlier[i];
        }
        const double length =
            std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
        for (double& x : v) {
            x /= length;
            d_basis.push_back(static_cast<float>(x));
        }
        basis.push_back(std::move(v));
    }
}

void tone_smoother::smooth(std::vector<tone_gains>& gains) const
{
    for (size_t i = 0; i < d_tones; i++)
        for (gr_complex& gain : gains[i])
            gain *= d_centring[i];

    std::vector<tone_gains> terms(d_tones);
    for (size_t term = 0; term < d_tones; term++) {
        tone_gains sum{};
        for (size_t i = 0; i < d_tones; i++)
            for (size_t path = 0; path < 4; path++)
                sum[path] += gains[i][path] * d_basis[term * d_tones + i];
        terms[term] = sum;
    }

    size_t longest = 0;
    for (size_t path = 0; path < 4; path += 2) {
        // Keeping a term removes its energy from the error and adds twice its noise.
        double risk = 0, least = 0;
        size_t kept = 0;
        for (size_t term = 0; term < d_tones; term++) {
            risk += 4 - std::norm(terms[term][path]) - std::norm(terms[term][path + 1]);
            if (risk < least) {
                least = risk;
                kept = term + 1;
            }
        }
        for (size_t term = kept; term < d_tones; term++)
            terms[term][path] = terms[term][path + 1] = 0;
        longest = std::max(longest, kept);
    }

    for (size_t i = 0; i < d_tones; i++) {
        tone_gains sum{};
        for (size_t term = 0; term < longest; term++)
            for (size_t path = 0; path < 4; path++)
                sum[path] += terms[term][path] * d_basis[term * d_tones + i];
        for (size_t path = 0; path < 4; path++)
            gains[i][path] = sum[path] * std::conj(d_centring[i]);
    }
}

} // namespace gr::stbc::link
