// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/codes/geometry.h"
#include <algorithm>
#include <tuple>

namespace gr::stbc {

std::pair<size_t, size_t> closest_pair(const std::vector<complex>& points)
{
    std::pair<size_t, size_t> best{ 0, 1 };
    for (size_t i = 0; i < points.size(); i++)
        for (size_t j = i + 1; j < points.size(); j++)
            if (std::norm(points[i] - points[j]) <
                std::norm(points[best.first] - points[best.second]))
                best = { i, j };
    return best;
}

double peak_energy(const std::vector<complex>& points)
{
    double peak = 0;
    for (const auto& p : points)
        peak = std::max(peak, std::norm(p));
    return peak;
}

std::vector<complex> distinct_differences(const std::vector<complex>& points)
{
    std::vector<complex> all;
    for (const auto& a : points)
        for (const auto& b : points)
            all.push_back(a - b);
    const auto key = [](complex d) {
        return std::pair(coarse(d.real()), coarse(d.imag()));
    };
    std::sort(
        all.begin(), all.end(), [&](complex a, complex b) { return key(a) < key(b); });
    all.erase(std::unique(all.begin(),
                          all.end(),
                          [&](complex a, complex b) { return key(a) == key(b); }),
              all.end());
    std::stable_sort(all.begin(), all.end(), [](complex a, complex b) {
        return coarse(std::norm(a)) < coarse(std::norm(b));
    });
    return all;
}

} // namespace gr::stbc
