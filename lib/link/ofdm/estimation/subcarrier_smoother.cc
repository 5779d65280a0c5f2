// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/subcarrier_smoother.h"
#include <numeric>

namespace gr::stbc::link {

subcarrier_smoother::subcarrier_smoother(const frame_layout& layout)
    : d_subcarriers(layout.subcarriers())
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
    for (size_t term = 0; term < d_subcarriers; term++) {
        std::vector<double> v(d_subcarriers);
        for (size_t i = 0; i < d_subcarriers; i++)
            v[i] = term == 0   ? 1
                   : term == 1 ? std::sin(angle[i])
                               : std::cos(angle[i]) * basis[term - 2][i];
        for (const auto& earlier : basis) {
            const double share =
                std::inner_product(v.begin(), v.end(), earlier.begin(), 0.0);
            for (size_t i = 0; i < d_subcarriers; i++)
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

void subcarrier_smoother::analyse(const std::vector<tone_gains>& gains,
                                  std::vector<tone_gains>& terms) const
{
    std::vector<tone_gains> centred = gains;
    for (size_t i = 0; i < d_subcarriers; i++)
        rotate(centred[i], d_centring[i]);
    // Terms are even and odd in frequency by turns, so half the subcarriers serve each.
    const size_t half = d_subcarriers / 2;
    for (size_t i = 0; i < half; i++)
        for (size_t path = 0; path < 4; path++) {
            const gr_complex low = centred[i][path],
                             high = centred[d_subcarriers - 1 - i][path];
            centred[i][path] = low + high;
            centred[d_subcarriers - 1 - i][path] = high - low;
        }
    terms.resize(d_subcarriers);
    for (size_t term = 0; term < d_subcarriers; term += 2) {
        tone_gains even{}, odd{};
        for (size_t i = 0; i < half; i++) {
            add_scaled(even, centred[i], d_basis[term * d_subcarriers + i]);
            add_scaled(
                odd, centred[half + i], d_basis[(term + 1) * d_subcarriers + half + i]);
        }
        terms[term] = even;
        terms[term + 1] = odd;
    }
}

void subcarrier_smoother::synthesise(std::vector<tone_gains> terms,
                                     std::array<size_t, max_antennas> kept,
                                     std::vector<tone_gains>& gains) const
{
    const size_t longest = std::max(kept[0], kept[1]);
    for (size_t rx = 0; rx < max_antennas; rx++)
        for (size_t term = kept[rx]; term < longest; term++)
            terms[term][2 * rx] = terms[term][2 * rx + 1] = 0;
    gains.resize(d_subcarriers);
    for (size_t i = 0; i < d_subcarriers; i++) {
        tone_gains sum{};
        for (size_t term = 0; term < longest; term++)
            add_scaled(sum, terms[term], d_basis[term * d_subcarriers + i]);
        rotate(sum, std::conj(d_centring[i]));
        gains[i] = sum;
    }
}

size_t subcarrier_smoother::terms_worth(const std::vector<double>& energy, double price)
{
    double risk = 0, least = 0;
    size_t kept = 0;
    for (size_t term = 0; term < energy.size(); term++) {
        risk += price - energy[term];
        if (risk < least) {
            least = risk;
            kept = term + 1;
        }
    }
    return kept;
}

void subcarrier_smoother::smooth(std::vector<tone_gains>& gains) const
{
    std::vector<tone_gains> terms;
    analyse(gains, terms);
    std::array<size_t, max_antennas> kept{};
    std::vector<double> energy(d_subcarriers);
    for (size_t rx = 0; rx < max_antennas; rx++) {
        for (size_t term = 0; term < d_subcarriers; term++)
            energy[term] = antenna_power(terms[term], rx);
        // Keeping a term removes its energy from the error and adds twice its noise.
        kept[rx] = terms_worth(energy, 2);
    }
    synthesise(std::move(terms), kept, gains);
}

} // namespace gr::stbc::link
