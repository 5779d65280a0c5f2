// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/design/peak_power.h"
#include "core/codes/geometry.h"
#include <algorithm>

namespace gr::stbc {
namespace {

//! The corners of the convex hull, by Andrew's monotone chain.
std::vector<complex> hull(std::vector<complex> points)
{
    std::sort(points.begin(), points.end(), [](complex a, complex b) {
        return std::pair(a.real(), a.imag()) < std::pair(b.real(), b.imag());
    });
    std::vector<complex> corners;
    for (int side = 0; side < 2; side++) {
        const size_t floor = corners.size() + 2;
        for (const complex& p : points) {
            while (corners.size() >= floor &&
                   (std::conj(corners.back() - corners[corners.size() - 2]) *
                    (p - corners.back()))
                           .imag() <= 0)
                corners.pop_back();
            corners.push_back(p);
        }
        std::reverse(points.begin(), points.end());
    }
    return corners;
}

} // namespace

double peak_entry_energy(const linear_code& code, const std::vector<complex>& points)
{
    // An entry is a sum of independent terms, so it peaks at a corner of their sum's
    // hull.
    const std::vector<complex> corners = hull(points);
    double peak = 0;
    for (size_t entry = 0; entry < 4; entry++) {
        std::vector<complex> reach{ 0 };
        for (size_t k = 0; k < code.symbols(); k++) {
            std::vector<complex> sums;
            for (const complex& s : corners) {
                const complex term = code.term(k, s)[entry];
                for (const complex& before : reach)
                    sums.push_back(before + term);
            }
            reach = hull(std::move(sums));
        }
        peak = std::max(peak, peak_energy(reach));
    }
    return peak;
}

double code_papr(const linear_code& code, const std::vector<complex>& points)
{
    const auto size = static_cast<double>(points.size());
    complex mean = 0;
    for (const complex& s : points)
        mean += s / size;
    // The energy of the mean codeword, plus each symbol's variance.
    matrix2 centre{};
    double energy = 0;
    for (size_t k = 0; k < code.symbols(); k++) {
        centre = sum(centre, code.term(k, mean));
        for (const complex& s : points) {
            const matrix2 x = code.term(k, s - mean);
            energy += inner_product(x, x) / size;
        }
    }
    return 4 * peak_entry_energy(code, points) / (energy + inner_product(centre, centre));
}

} // namespace gr::stbc
