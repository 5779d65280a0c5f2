// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/random_sequence.h"
#include <gnuradio/stbc/interleaver.h>
#include <numeric>

namespace gr::stbc {

std::vector<uint32_t> interleaver_order(int64_t length)
{
    require(length >= 1 && length <= 1 << 20,
            "an interleaver's length must be from 1 to 1048576, not ",
            length);
    std::vector<uint32_t> order(length);
    std::iota(order.begin(), order.end(), 0);
    // Fisher and Yates's shuffle, written out since std::shuffle differs among libraries.
    random_sequence random({ 0, order.size() }, random_use::interleaver);
    const uint32_t* words = random.words(0, divide_up(order.size(), 4));
    for (size_t i = 1; i < order.size(); i++)
        std::swap(order[i], order[uint64_t{ words[i] } * (i + 1) >> 32]);
    return order;
}

} // namespace gr::stbc
