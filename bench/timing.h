// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

//! Items a second over about 20 ms of calls, each of which does `count`.
template <class Work>
double rate_of(size_t count, Work work)
{
    const auto start = std::chrono::steady_clock::now();
    for (size_t done = count;; done += count) {
        work();
        const std::chrono::duration<double> spent =
            std::chrono::steady_clock::now() - start;
        if (spent.count() > 0.02)
            return static_cast<double>(done) / spent.count();
    }
}

inline double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}
