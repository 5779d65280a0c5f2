// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include <cstring>

namespace gr::stbc {

//! How many bits differ between two runs of bytes, looking only at each byte's low
//! `bits`.
inline uint64_t
count_bit_errors(const uint8_t* a, const uint8_t* b, size_t count, unsigned bits = 8)
{
    const uint64_t mask = ((1U << bits) - 1) * 0x0101010101010101ULL;
    uint64_t errors = 0;
    const auto compare = [&](size_t at, size_t length) {
        uint64_t x = 0, y = 0;
        std::memcpy(&x, a + at, length);
        std::memcpy(&y, b + at, length);
        if (x != y)
            errors += ops::count_ones((x ^ y) & mask);
    };
    size_t at = 0;
    for (; at + 8 <= count; at += 8)
        compare(at, 8);
    if (at < count)
        compare(at, count - at);
    return errors;
}

} // namespace gr::stbc
