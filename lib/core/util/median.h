// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::stbc {

//! Of an even number of values, the lower of the middle two. There must be at least one.
template <class Container>
auto median(Container values)
{
    const auto middle = values.begin() + (values.size() - 1) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace gr::stbc
