// SPDX-License-Identifier: GPL-3.0-or-later
// Minimises the sum over pairs of (bits that differ) / distance^8, which is how pairwise
// errors fall at diversity 4. Weights are integers and the generator is fixed by the C++
// standard, so every machine finds the same labels.
#include "core/codes/geometry.h"
#include <gnuradio/stbc/design.h>
#include <algorithm>
#include <array>
#include <numeric>
#include <random>

namespace gr::stbc {
namespace {

constexpr int64_t unit_weight = 4096;

class labelling
{
public:
    std::vector<uint8_t> labels;

    explicit labelling(const std::vector<complex>& points)
        : labels(points.size()), d_neighbours(points.size())
    {

        for (size_t i = 1; i < d_ones.size(); i++)
            d_ones[i] = d_ones[i / 2] + static_cast<int64_t>(i % 2);
        // The median distance to a nearest neighbour has unit weight.
        std::vector<double> nearest(points.size(), HUGE_VAL);
        for (size_t i = 0; i < points.size(); i++)
            for (size_t j = 0; j < points.size(); j++)
                if (i != j)
                    nearest[i] = std::min(nearest[i], std::norm(points[i] - points[j]));
        std::sort(nearest.begin(), nearest.end());
        for (size_t i = 0; i < points.size(); i++)
            for (size_t j = 0; j < points.size(); j++) {
                if (i == j)
                    continue;
                const double ratio = std::min(
                    nearest[points.size() / 2] / std::norm(points[i] - points[j]), 4.0);
                const int64_t weight =
                    std::llround(unit_weight * ratio * ratio * ratio * ratio);
                if (weight > unit_weight / 1000)
                    d_neighbours[i].push_back({ j, weight });
            }
    }

    int64_t cost_at(size_t i) const
    {
        int64_t cost = 0;
        for (const auto& n : d_neighbours[i])
            cost += n.weight * d_ones[labels[i] ^ labels[n.point]];
        return cost;
    }

    int64_t cost() const
    {
        int64_t total = 0;
        for (size_t i = 0; i < labels.size(); i++)
            total += cost_at(i);
        return total;
    }

    //! Swaps two labels unless that raises the cost by more than `allowance`.
    void try_swap(size_t i, size_t j, int64_t allowance)
    {
        const int64_t before = cost_at(i) + cost_at(j);
        std::swap(labels[i], labels[j]);
        if (cost_at(i) + cost_at(j) - before > allowance)
            std::swap(labels[i], labels[j]);
    }

private:
    struct neighbour {
        size_t point;
        int64_t weight;
    };
    std::vector<std::vector<neighbour>> d_neighbours;
    std::array<int64_t, 256> d_ones{};
};

//! Cuts the points into equal columns and Gray-codes both ways: exact for square QAM.
std::vector<uint8_t> gray_by_rank(const std::vector<complex>& points, unsigned bits)
{
    std::vector<size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    const auto sort_by = [&](size_t first, size_t count, complex rotation) {
        std::stable_sort(&order[first], &order[first] + count, [&](size_t a, size_t b) {
            return coarse((points[a] * rotation).real()) <
                   coarse((points[b] * rotation).real());
        });
    };
    sort_by(0, points.size(), 1);
    const size_t height = size_t{ 1 } << (bits / 2);
    std::vector<uint8_t> labels(points.size());
    for (size_t x = 0; x < points.size() / height; x++) {
        sort_by(x * height, height, { 0, -1 });
        for (size_t y = 0; y < height; y++)
            labels[order[x * height + y]] =
                static_cast<uint8_t>(gray(x) * height + gray(y));
    }
    return labels;
}

} // namespace

constellation search_labels(const constellation& points)
{
    const auto& p = points.exact_points();
    const size_t size = p.size();
    labelling current(p);
    current.labels = gray_by_rank(p, points.bits_per_symbol());
    labelling best = current;
    std::mt19937 random(1); // NOLINT(cert-msc51-cpp): meant to repeat
    // Threshold accepting: a swap may cost a little, and less as the run goes on.
    const auto steps = static_cast<int64_t>(std::min<size_t>(size * size * 400, 6000000));
    for (int run = 0; run < (size <= 16 ? 16 : size <= 64 ? 8 : 2); run++) {
        for (int64_t step = steps; step > 0; step--) {
            const size_t i = random() % size, j = random() % size;
            // The first run is cool, to refine its start and not forget it.
            const auto limit =
                static_cast<uint64_t>((run == 0 ? 2 : 5) * unit_weight * step / steps);
            current.try_swap(i, j, static_cast<int64_t>(random() % (limit + 1)));
        }
        if (current.cost() < best.cost())
            best = current;
    }
    std::vector<complex> ordered(size);
    for (size_t i = 0; i < size; i++)
        ordered[best.labels[i]] = p[i];
    return constellation(ordered);
}

} // namespace gr::stbc
