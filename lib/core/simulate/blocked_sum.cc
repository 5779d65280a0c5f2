// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simulate/blocked_sum.h"
#include <algorithm>
#include <cmath>

namespace gr::stbc {

double blocked_sum::moments::scatter(double mean) const
{
    return squares - mean * (2 * sum - mean * static_cast<double>(count));
}

double blocked_sum::moments::covariance(double mean) const
{
    return count < 2 ? 0
                     : products - mean * (2 * sum - first - last -
                                          mean * static_cast<double>(count - 1));
}

void blocked_sum::add(double value)
{
    for (size_t level = 0;; level++) {
        if (level == d_levels.size())
            d_levels.push_back({ 0, value });
        moments& m = d_levels[level];
        const double before = m.last;
        m.sum += value;
        m.squares += value * value;
        m.products += before * value;
        m.last = value;
        if (++m.count % 2 == 1)
            return;
        value += before;
    }
}

size_t blocked_sum::independent_level(size_t lowest) const
{
    // Standard deviations. Some 20 levels are tried, and chance should pass at none.
    constexpr double significant = 3.5;
    // Among rare errors, this many may be neighbours by chance alone.
    constexpr double chance_pairs = 3;
    // Correlation fades from sight before it ends, so batches are made 8 times as long.
    constexpr size_t margin = 3;
    for (size_t level = d_levels.size(); level-- > lowest;) {
        const moments& m = d_levels[level];
        const auto count = static_cast<double>(m.count);
        const double mean = m.sum / count, scatter = m.scatter(mean);
        // Equal batches leave only rounding in the scatter.
        if (scatter > 1e-12 * m.squares &&
            m.covariance(mean) / scatter > significant / std::sqrt(count) +
                                               chance_pairs * m.squares / (m.sum * m.sum))
            return level + margin;
    }
    return lowest;
}

uint64_t blocked_sum::batches(size_t level) const
{
    return d_levels.empty() ? 0 : ((d_levels[0].count - 1) >> level) + 1;
}

double blocked_sum::squares(size_t level) const
{
    const double sum = total();
    if (level >= d_levels.size())
        return sum * sum;
    const moments& m = d_levels[level];
    if (level == 0)
        return m.squares;
    const double length = std::ldexp(1.0, static_cast<int>(level)),
                 whole_and_part = static_cast<double>(d_levels[0].count) / length,
                 mean = sum / whole_and_part,
                 rest =
                     sum - m.sum - mean * (whole_and_part - static_cast<double>(m.count));
    // A fade may lie across the end of a batch, which ties it to the next.
    const double variance = std::max(m.scatter(mean), 0.0) + rest * rest +
                            2 * std::max(m.covariance(mean), 0.0);
    return std::min(variance + sum * sum / static_cast<double>(batches(level)),
                    sum * sum);
}

} // namespace gr::stbc
