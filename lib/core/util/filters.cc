// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/filters.h"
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

void add_filtered(
    const float* taps, size_t length, const gr_complex* in, size_t count, gr_complex* out)
{
    const auto* __restrict from = reinterpret_cast<const float*>(in);
    auto* __restrict to = reinterpret_cast<float*>(out);
    size_t k = 0;
    for (; k + 4 <= length; k += 4, from += 8) {
        const float a = taps[k], b = taps[k + 1], c = taps[k + 2], d = taps[k + 3];
        for (size_t i = 0; i < 2 * count; i++)
            to[i] += a * from[i] + b * from[i + 2] + c * from[i + 4] + d * from[i + 6];
    }
    for (; k < length; k++, from += 2)
        for (size_t i = 0; i < 2 * count; i++)
            to[i] += taps[k] * from[i];
}

} // namespace gr::stbc
