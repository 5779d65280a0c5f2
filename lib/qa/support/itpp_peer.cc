// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/itpp_peer.h"
#include "core/codes/code_parts.h"

namespace gr::stbc::qa {

itpp_peer::itpp_peer(const code& code, const trial& data, size_t codewords)
    : d_points(code.constellation()),
      d_modem(8, 1 << (d_points.bits_per_symbol() / 2)),
      d_prior(itpp::zeros_i(static_cast<int>(code.bits_per_codeword())))
{
    const int rows = 4 * data.n_rx;
    for (size_t i = 0; i < codewords; i++) {
        itpp::vec y(rows);
        itpp::mat g(rows, 8);
        for (int row = 0; row < rows; row += 2) {
            const size_t rx = row / 4, time = row / 2 % 2, at = 2 * (i * data.n_rx + rx);
            y(row) = data.y[at + time].real();
            y(row + 1) = data.y[at + time].imag();
            for (int column = 0; column < 8; column++) {
                const matrix2 e = code.internals().linear.basis(column);
                // IT++'s PAM has unit energy on each axis, where ours has a half.
                const complex gain = (complex(data.h[at]) * e[time] +
                                      complex(data.h[at + 1]) * e[2 + time]) /
                                     std::sqrt(8.0);
                g(row, column) = gain.real();
                g(row + 1, column) = gain.imag();
            }
        }
        d_y.push_back(y);
        d_g.push_back(g);
    }
}

void itpp_peer::search(size_t i, double start, double growth)
{
    if (d_modem.sphere_decoding(d_y[i], d_g[i], start, 1e6, growth, d_result) != 0)
        throw std::runtime_error("IT++ found no point");
}

void itpp_peer::enumerate(size_t i, double noise_var)
{
    d_modem.demodulate_soft_bits(d_y[i],
                                 d_g[i],
                                 noise_var / 2,
                                 d_prior,
                                 d_result,
                                 itpp::ND_UPAM::FULL_ENUM_MAXLOG);
}

std::array<uint8_t, 4> itpp_peer::labels() const
{
    itpp::bvec bits(d_result.size());
    for (int i = 0; i < bits.size(); i++)
        bits(i) = d_result(i) < 0;
    const itpp::vec levels = d_modem.modulate_bits(bits) / std::sqrt(2.0);
    const auto& points = d_points.exact_points();
    std::array<uint8_t, 4> result{};
    for (int k = 0; k < 4; k++)
        for (size_t m = 0; m < points.size(); m++)
            if (std::abs(points[m] - complex(levels(2 * k), levels(2 * k + 1))) < 1e-9)
                result[k] = static_cast<uint8_t>(m);
    return result;
}

std::vector<double> itpp_peer::llrs() const
{
    // Both are Gray codes, but IT++ counts levels from the positive end. That inverts an
    // axis's first bit, and its LLRs are ln P(0)/P(1).
    const int per_axis = d_result.size() / 8;
    std::vector<double> result(d_result.size());
    for (int i = 0; i < d_result.size(); i++)
        result[i] =
            d_modem.get_llrcalc().to_double(d_result(i)) * (i % per_axis == 0 ? 1 : -1);
    return result;
}

} // namespace gr::stbc::qa
