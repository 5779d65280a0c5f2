// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/raised_cosine.h"
#include <algorithm>

namespace gr::stbc {

double root_raised_cosine(double rolloff, double t)
{
    // The formula is 0/0 at the centre and at one place on each side, and smooth around
    // them.
    t += 1e-7;
    const double edge = 4 * rolloff * t;
    return (std::sin(pi * t * (1 - rolloff)) + edge * std::cos(pi * t * (1 + rolloff))) /
           (pi * t * (1 - edge * edge));
}

size_t root_raised_cosine_reach(double rolloff)
{
    return std::max<size_t>(static_cast<size_t>(std::ceil(2 / rolloff)), 6);
}

double raised_cosine_slope(double rolloff, int symbols)
{
    // This formula too is 0/0 at one place on each side.
    const double edge = 2 * rolloff * symbols + 1e-7;
    return symbols == 0 ? 0
                        : std::cos(pi * symbols) / symbols * std::cos(pi * edge / 2) /
                              (1 - edge * edge);
}

} // namespace gr::stbc
