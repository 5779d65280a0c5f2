// SPDX-License-Identifier: GPL-3.0-or-later
// The four gains of a subcarrier. Their arithmetic is written on floats, which the
// compiler vectorises where it would not std::complex.
#pragma once

#include <gnuradio/gr_complex.h>
#include <array>
#include <cstring>

namespace gr::stbc::link {

//! [rx][tx]
using tone_gains = std::array<gr_complex, 4>;
constexpr size_t max_antennas = 2;

inline float* parts(tone_gains& gains) { return reinterpret_cast<float*>(gains.data()); }
inline const float* parts(const tone_gains& gains)
{
    return reinterpret_cast<const float*>(gains.data());
}

//! The mean power of the two gains that reach antenna `rx`.
inline float antenna_power(const tone_gains& gains, size_t rx)
{
    return (std::norm(gains[2 * rx]) + std::norm(gains[2 * rx + 1])) / 2;
}

inline void rotate(tone_gains& gains, gr_complex factor)
{
    const tone_gains given = gains;
    const float *in = parts(given), re = factor.real(),
                im[] = { -factor.imag(), factor.imag() };
    for (size_t i = 0; i < 8; i++)
        parts(gains)[i] = in[i] * re + in[i ^ 1] * im[i % 2];
}

inline void add_scaled(tone_gains& sum, const tone_gains& gains, float weight)
{
    // Given a loop, GCC vectorises its caller's instead, and is several times slower.
    using half = float __attribute__((vector_size(16)));
    for (size_t first = 0; first < sum.size(); first += 2) {
        half total, term;
        std::memcpy(&total, &sum[first], sizeof total);
        std::memcpy(&term, &gains[first], sizeof term);
        total += weight * term;
        std::memcpy(parts(sum) + 2 * first, &total, sizeof total);
    }
}

} // namespace gr::stbc::link
