// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/tree_search.h"
#include <algorithm>

namespace gr::stbc::qa {

tree_search::tree_search(const code& code, const trial& data, size_t codeword)
    : d_points(code.constellation().exact_points()),
      d_symbols(code.symbols_per_codeword())
{
    const auto [a, b] = code.dispersion();
    const size_t samples = 2 * static_cast<size_t>(data.n_rx);
    for (size_t i = 0; i < samples; i++) {
        const gr_complex* h = &data.h[codeword * samples + i / 2 * 2];
        const complex y = data.y[codeword * samples + i];
        d_scale += std::norm(y) + std::norm(complex(h[i % 2]));
        equation re{}, im{};
        for (size_t column = 0; column < 2 * d_symbols; column++) {
            const complex s = column % 2 == 0 ? complex(1, 0) : complex(0, 1);
            complex gain = 0;
            for (size_t tx = 0; tx < 2; tx++) {
                const size_t entry = 2 * tx + i % 2;
                gain += complex(h[tx]) *
                        (a[column / 2][entry] * s + b[column / 2][entry] * std::conj(s));
            }
            re[column] = gain.real() / 2;
            im[column] = gain.imag() / 2;
        }
        re.back() = y.real();
        im.back() = y.imag();
        d_equations.insert(d_equations.end(), { re, im });
    }
    d_equations.resize(std::max(d_equations.size(), 2 * d_symbols));
}

tree_search::equations tree_search::triangle(size_t root) const
{
    equations rows = d_equations;
    for (equation& row : rows)
        std::swap_ranges(&row[2 * root], &row[2 * root + 2], &row[2 * d_symbols - 2]);
    // Givens rotations, which need no special case for a singular channel.
    for (size_t top = 0; top < 2 * d_symbols; top++)
        for (size_t below = top + 1; below < rows.size(); below++) {
            const double length = std::hypot(rows[top][top], rows[below][top]);
            if (length == 0)
                continue;
            const double c = rows[top][top] / length, s = rows[below][top] / length;
            for (size_t i = 0; i < rows[top].size(); i++) {
                const double upper = rows[top][i], lower = rows[below][i];
                rows[top][i] = c * upper + s * lower;
                rows[below][i] = c * lower - s * upper;
            }
        }
    rows.resize(2 * d_symbols);
    return rows;
}

tree_search::equation tree_search::samples_of(const equations& rows)
{
    equation samples{};
    for (size_t i = 0; i < rows.size(); i++)
        samples[i] = rows[i].back();
    return samples;
}

double
tree_search::step(const equations& rows, size_t depth, size_t m, equation& samples) const
{
    const size_t re = 2 * depth, im = re + 1;
    for (size_t i = 0; i <= im; i++)
        samples[i] -= rows[i][re] * d_points[m].real() + rows[i][im] * d_points[m].imag();
    return samples[re] * samples[re] + samples[im] * samples[im];
}

double tree_search::least(const equations& rows,
                          size_t count,
                          const equation& samples,
                          double spent,
                          double bound) const
{
    if (count == 0)
        return std::min(spent, bound);
    const size_t re = 2 * count - 2, im = re + 1;
    std::vector<std::pair<double, size_t>> branches;
    for (size_t m = 0; m < d_points.size(); m++) {
        const double x = d_points[m].real(), y = d_points[m].imag();
        const double second = samples[im] - rows[im][im] * y;
        const double first = samples[re] - rows[re][re] * x - rows[re][im] * y;
        if (const double sum = spent + first * first + second * second; sum < bound)
            branches.emplace_back(sum, m);
    }
    std::sort(branches.begin(), branches.end());
    for (const auto& [sum, m] : branches) {
        if (sum >= bound)
            break;
        equation rest = samples;
        step(rows, count - 1, m, rest);
        bound = least(rows, count - 1, rest, sum, bound);
    }
    return bound;
}

double tree_search::excess(const uint8_t* labels) const
{
    const equations rows = triangle(d_symbols - 1);
    equation samples = samples_of(rows);
    double metric = 0;
    for (size_t k = d_symbols; k-- > 0;)
        metric += step(rows, k, labels[k], samples);
    return (metric - least(rows, d_symbols, samples_of(rows), 0, metric)) / d_scale;
}

std::vector<double> tree_search::llrs(double noise_var, double clip) const
{
    std::vector<double> result;
    for (size_t k = 0; k < d_symbols; k++) {
        const equations rows = triangle(k);
        const double limit =
            least(rows, d_symbols, samples_of(rows), 0, HUGE_VAL) + clip * noise_var;
        std::vector<std::pair<double, size_t>> roots;
        for (size_t m = 0; m < d_points.size(); m++) {
            equation samples = samples_of(rows);
            roots.emplace_back(step(rows, d_symbols - 1, m, samples), m);
        }
        std::sort(roots.begin(), roots.end());
        for (size_t bit = d_points.size() / 2; bit > 0; bit /= 2) {
            double zero = limit, one = limit;
            for (const auto& [spent, m] : roots)
                if (double& side = (m & bit) != 0 ? one : zero; spent < side) {
                    equation samples = samples_of(rows);
                    step(rows, d_symbols - 1, m, samples);
                    side = least(rows, d_symbols - 1, samples, spent, side);
                }
            result.push_back((zero - one) / noise_var);
        }
    }
    return result;
}

} // namespace gr::stbc::qa
