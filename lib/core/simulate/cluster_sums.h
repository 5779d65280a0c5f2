// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <cstdint>

namespace gr::stbc {

//! The sum of values that come in order, and the sum of its squares cluster by cluster.
class cluster_sums
{
public:
    explicit cluster_sums(uint64_t length) : d_length(length) {}

    void add(uint64_t codeword, double value)
    {
        if (codeword >= d_end) {
            d_total = total();
            d_squares = squares();
            d_latest = 0;
            d_end = d_length == 1 ? codeword + 1 : round_up(codeword + 1, d_length);
        }
        d_latest += value;
    }

    double total() const { return d_total + d_latest; }
    double squares() const { return d_squares + d_latest * d_latest; }

private:
    uint64_t d_length, d_end = 0;
    double d_total = 0, d_squares = 0, d_latest = 0;
};

} // namespace gr::stbc
