// SPDX-License-Identifier: GPL-3.0-or-later
// Split the symbols into two halves. Then det dX = det dX1 + det dX2 + a cross term that
// is bilinear in the halves. If the cross term is absent, or keeps to one line of the
// complex plane, some projection of det dX is a plain sum over the halves, and sorting by
// it leaves few pairs to try.
#include "core/design/coding_gain.h"
#include "core/codes/geometry.h"
#include "core/design/opposite_pair.h"

namespace gr::stbc {
namespace {

//! Below this a gain is zero but for rounding.
constexpr double rounding = 1e-24;

struct partition {
    std::array<size_t, 4> order; //!< the first half's symbols, then the second's
    complex cross[4][4];         //!< by real coordinates of the first half and the second
    complex axis;                //!< the line that holds the cross term, if one does
    size_t freedom;              //!< the cross term's real dimension: 0, 1 or 2
};

struct half {
    double key;
    complex det, first, second;
};

matrix2 term(const linear_code& code, size_t k, complex s)
{
    return k < code.symbols() ? code.term(k, s) : matrix2{};
}

partition make_partition(const linear_code& code, const std::array<size_t, 4>& order)
{
    partition p{ order, {}, 0, 0 };
    const complex units[] = { { 1, 0 }, { 0, 1 } };
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j++) {
            const matrix2 x = term(code, order[i / 2], units[i % 2]);
            const matrix2 y = term(code, order[2 + j / 2], units[j % 2]);
            const complex c = determinant(sum(x, y)) - determinant(x) - determinant(y);
            p.cross[i][j] = c;
            if (p.freedom == 0 && std::abs(c) > 1e-12) {
                p.freedom = 1;
                p.axis = c / std::abs(c);
            } else if (std::abs((c * std::conj(p.axis)).imag()) > 1e-12) {
                p.freedom = 2;
            }
        }
    return p;
}

partition best_partition(const linear_code& code)
{
    return std::min(
        { make_partition(code, { 0, 1, 2, 3 }),
          make_partition(code, { 0, 2, 1, 3 }),
          make_partition(code, { 0, 3, 1, 2 }) },
        [](const partition& a, const partition& b) { return a.freedom < b.freedom; });
}

//! The non-zero differences of one half, sorted by key, less those that add nothing new.
std::vector<half> list_half(const linear_code& code,
                            const partition& p,
                            size_t side,
                            const std::vector<complex>& differences)
{
    const size_t k = p.order[2 * side], l = p.order[2 * side + 1];
    const auto choices = [&](size_t symbol) {
        return symbol < code.symbols() ? differences.size() : 1;
    };
    std::vector<matrix2> seconds;
    for (size_t j = 0; j < choices(l); j++)
        seconds.push_back(term(code, l, differences[j]));
    std::vector<half> result;
    for (size_t i = 0; i < choices(k); i++) {
        // Negating a whole difference changes nothing, so one side needs half of them.
        if (side == 0 && skew_projection(differences[i]) < 0)
            continue;
        const matrix2 x = term(code, k, differences[i]);
        for (size_t j = i == 0 ? 1 : 0; j < seconds.size(); j++) {
            const complex det = determinant(sum(x, seconds[j]));
            const double key = p.freedom == 0   ? skew_projection(det)
                               : p.freedom == 1 ? (det * std::conj(p.axis)).imag()
                                                : 0;
            result.push_back({ key, det, differences[i], differences[j] });
        }
    }
    sort_by_key(result);
    if (p.freedom == 0)
        result.erase(std::unique(result.begin(),
                                 result.end(),
                                 [](const half& a, const half& b) {
                                     return std::norm(a.det - b.det) < 1e-26;
                                 }),
                     result.end());
    return result;
}

} // namespace

gain_witness smallest_determinant(const linear_code& code,
                                  const std::vector<complex>& points,
                                  gain_effort effort)
{
    const partition p = best_partition(code);
    std::vector<complex> differences = distinct_differences(points);
    constexpr std::array<size_t, 3> exact_limit{ max_differences, max_differences, 260 };
    constexpr std::array<size_t, 3> quick_limit{ 400, 250, 70 };
    if (effort == gain_effort::quick && differences.size() > quick_limit[p.freedom])
        differences.resize(quick_limit[p.freedom]);
    if (differences.size() > exact_limit[p.freedom])
        throw std::length_error(
            join_text("the constellation has ",
                      differences.size(),
                      " distinct differences, and the exact coding gain of this "
                      "code is limited to ",
                      exact_limit[p.freedom]));

    gain_witness best{ HUGE_VAL, {} };
    const auto record = [&](double gain, const half& a, const half& b) {
        best.gain = gain < rounding ? 0 : gain;
        const symbols4 values{ a.first, a.second, b.first, b.second };
        for (size_t i = 0; i < 4; i++)
            best.difference[p.order[i]] = values[i];
    };
    const auto left = list_half(code, p, 0, differences),
               right = list_half(code, p, 1, differences);
    for (const half& a : left)
        if (std::norm(a.det) < best.gain)
            record(std::norm(a.det), a, {});
    for (const half& b : right)
        if (std::norm(b.det) < best.gain)
            record(std::norm(b.det), {}, b);

    sweep_opposites(
        left, right, best.gain, [&](const half& a, const half* b, const half* end) {
            complex w[4];
            for (size_t j = 0; j < 4; j++)
                w[j] = a.first.real() * p.cross[0][j] + a.first.imag() * p.cross[1][j] +
                       a.second.real() * p.cross[2][j] + a.second.imag() * p.cross[3][j];
            for (; b != end && best.gain > 0; b++) {
                const double gain = std::norm(
                    a.det + b->det + w[0] * b->first.real() + w[1] * b->first.imag() +
                    w[2] * b->second.real() + w[3] * b->second.imag());
                if (gain < best.gain)
                    record(gain, a, *b);
            }
        });
    return best;
}

} // namespace gr::stbc
