// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <algorithm>

namespace gr::stbc {

//! A projection along which the values of no regular constellation pile up.
inline double skew_projection(complex z)
{
    return 0.8414709848 * z.real() + 0.5403023059 * z.imag();
}

template <class Item>
void sort_by_key(std::vector<Item>& items)
{
    std::sort(items.begin(), items.end(), [](const Item& a, const Item& b) {
        return a.key < b.key;
    });
}

/*!
 * Offers `visit` each a of `left` with the run of `right` that could still lower `best`,
 * given that a pair costs at least (a.key + b.key)^2. Both are sorted by key, and `visit`
 * lowers `best` as it goes.
 */
template <class Item, class Visit>
void sweep_opposites(const std::vector<Item>& left,
                     const std::vector<Item>& right,
                     const double& best,
                     Visit visit)
{
    // The window only moves down, and only narrows.
    const Item* const first = right.data();
    const Item *low = first + right.size(), *high = low;
    for (const Item& a : left) {
        const double reach = std::sqrt(best);
        while (high != first && high[-1].key > reach - a.key)
            high--;
        low = std::min(low, high);
        while (low != first && low[-1].key >= -reach - a.key)
            low--;
        while (low != high && low->key < -reach - a.key)
            low++;
        if (low != high)
            visit(a, low, high);
    }
}

} // namespace gr::stbc
