// SPDX-License-Identifier: GPL-3.0-or-later
// The named codes. A new one needs a formula and a row: its decoder is chosen from the
// structure found in the formula.
#include "core/codes/code_table.h"

namespace gr::stbc {
namespace {

using std::conj;
constexpr complex j(0, 1);

//! diag(top, bottom) Al(a, b)
matrix2 alamouti_block(double top, double bottom, complex a, complex b)
{
    return { top * a, -top * conj(b), bottom * b, bottom * conj(a) };
}

matrix2 rgy(const symbols4& s, const code_parameters& p)
{
    const complex r = p.r, c = j * conj(r);
    return { s[0] + r * s[2],
             c * conj(s[1]) - conj(s[3]),
             s[1] + r * s[3],
             -c * conj(s[0]) + conj(s[2]) };
}

matrix2 ssb(const symbols4& s, const code_parameters&)
{
    const complex b = complex(1 - std::sqrt(7.0), 1 + std::sqrt(7.0)) / 4.0, d = -j * b;
    return { s[0] + b * s[2],
             -conj(s[1]) - d * conj(s[3]),
             s[1] + b * s[3],
             conj(s[0]) + d * conj(s[2]) };
}

matrix2 golden(const symbols4& s, const code_parameters&)
{
    const double theta = (1 + std::sqrt(5.0)) / 2, other = 1 - theta;
    const complex alpha = std::sqrt(0.4) * complex(1, 1 - theta);
    const complex beta = std::sqrt(0.4) * complex(1, 1 - other);
    return { alpha * (s[0] + theta * s[1]),
             alpha * (s[2] + theta * s[3]),
             j * beta * (s[2] + other * s[3]),
             beta * (s[0] + other * s[1]) };
}

matrix2 pga(const symbols4& s, const code_parameters&)
{
    const complex z1 = (complex(1, 1) * s[2] + complex(-1, 2) * s[3]) / std::sqrt(7.0);
    const complex z2 = (complex(1, 2) * s[2] + complex(1, -1) * s[3]) / std::sqrt(7.0);
    return sum(alamouti_block(1, 1, s[0], s[1]), alamouti_block(1, -1, z1, z2));
}

// A reconstruction: the angles were fitted to Table I of Ren et al.
matrix2 rabiei(const symbols4& s, double theta1, double theta2)
{
    const double g = std::sqrt(2.0);
    return sum(alamouti_block(g * std::sin(theta1), g * std::cos(theta2), s[0], s[1]),
               alamouti_block(g * std::cos(theta1), -g * std::sin(theta2), s[2], s[3]));
}

matrix2 mtd(const symbols4& s, const code_parameters& p)
{
    const double theta = std::atan(std::sqrt(p.points));
    return rabiei(s, theta, pi / 2 - theta);
}

matrix2 mcc(const symbols4& s, const code_parameters& p)
{
    const double theta = std::atan(std::sqrt(p.points));
    return rabiei(s, theta, theta);
}

matrix2 alamouti(const symbols4& s, const code_parameters&)
{
    return alamouti_block(std::sqrt(2.0), std::sqrt(2.0), s[0], s[1]);
}

matrix2 vblast(const symbols4& s, const code_parameters&)
{
    const double g = std::sqrt(2.0);
    return { g * s[0], g * s[2], g * s[1], g * s[3] };
}

} // namespace

const std::vector<code_row>& code_table()
{
    static const std::vector<code_row> table = {
        { 1, "rgy", nullptr, 4, true, rgy },
        { 2, "ssb", nullptr, 4, false, ssb },
        { 3, "golden", nullptr, 4, false, golden },
        { 4, "pga", "silver", 4, false, pga },
        { 5, "mtd", nullptr, 4, false, mtd },
        { 6, "mcc", nullptr, 4, false, mcc },
        { 7, "alamouti", nullptr, 2, false, alamouti },
        { 8, "vblast", nullptr, 4, false, vblast },
    };
    return table;
}

} // namespace gr::stbc
