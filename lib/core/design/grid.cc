// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/codes/geometry.h"
#include <gnuradio/stbc/design.h>
#include <set>

namespace gr::stbc {
namespace {

/*!
 * Fits origin + step * (m + jn) to the points, starting from a guess at the step. Points
 * typed to four decimals pass, and nothing as far as 0.2% of a step off the grid.
 */
std::optional<double>
fit_grid(const std::vector<complex>& points, complex anchor, complex guess)
{
    const auto size = static_cast<double>(points.size());
    std::vector<complex> places;
    complex mean_place = 0, mean_point = 0;
    for (const complex& p : points) {
        const complex place = (p - anchor) / guess;
        places.emplace_back(std::round(place.real()), std::round(place.imag()));
        mean_place += places.back() / size;
        mean_point += p / size;
    }
    complex product = 0;
    double spread = 0;
    for (size_t i = 0; i < points.size(); i++) {
        product += std::conj(places[i] - mean_place) * (points[i] - mean_point);
        spread += std::norm(places[i] - mean_place);
    }
    const complex step = product / spread;
    for (size_t i = 0; i < points.size(); i++)
        if (std::abs(points[i] - mean_point - step * (places[i] - mean_place)) >
            2e-3 * std::abs(step))
            return std::nullopt;
    return std::abs(step);
}

} // namespace

std::optional<double> grid_step(const constellation& points)
{
    const auto& p = points.exact_points();
    const auto [i, j] = closest_pair(p);
    // The closest pair is some short vector of the grid. Longer ones are not tried: any
    // decimals lie on a grid that is fine enough.
    for (const complex span : std::initializer_list<complex>{
             { 1, 0 }, { 1, 1 }, { 2, 0 }, { 2, 1 }, { 1, 2 }, { 2, 2 }, { 3, 0 } })
        if (const auto step = fit_grid(p, p[i], (p[j] - p[i]) / span))
            return step;
    return std::nullopt;
}

constellation grid_apsk(const std::vector<int>& rings)
{
    constexpr int reach = 100;
    const std::set<int> sorted(rings.begin(), rings.end());
    require(sorted.size() == rings.size(), "a ring is listed twice");
    std::vector<complex> points;
    std::string sizes;
    for (const int ring : sorted) {
        require_range("a ring's m^2 + n^2", ring, 0, reach * reach);
        const size_t before = points.size();
        for (int m = -reach; m <= reach; m++)
            for (int n = -reach; n <= reach; n++)
                if (m * m + n * n == ring)
                    points.emplace_back(m, n);
        require(points.size() > before,
                "no grid point has m^2 + n^2 = ",
                ring,
                "; the rings begin 0, 1, 2, 4, 5, 8, 9, 10, 13, 16, 17, 18, 20");
        sizes += join_text(sizes.empty() ? "" : " + ", points.size() - before);
    }
    const size_t size = points.size();
    require(size >= 2 && size <= 256 && (size & (size - 1)) == 0,
            "these rings hold ",
            sizes.empty() ? "0" : sizes,
            " = ",
            size,
            " points, but a constellation needs a power of two from 2 to 256");
    return search_labels(constellation(points));
}

} // namespace gr::stbc
