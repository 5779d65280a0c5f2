// SPDX-License-Identifier: GPL-3.0-or-later
// The coded chain that sweeps and the link share.
#include "core/bicm/bit_packer.h"
#include "qa/support/check.h"
#include <random>

using namespace gr::stbc;

QA_TEST(bicm, repacking_keeps_every_bit_in_order)
{
    std::mt19937 random(1);
    for (unsigned from = 1; from <= 8; from++)
        for (unsigned to = 1; to <= 8; to++) {
            std::vector<uint8_t> in(101);
            for (uint8_t& value : in)
                value = random() % (1U << from);
            std::vector<uint8_t> expected(in.size() * from / to);
            for (size_t bit = 0; bit < expected.size() * to; bit++)
                expected[bit / to] = 2 * expected[bit / to] +
                                     (in[bit / from] >> (from - 1 - bit % from) & 1);
            QA_CHECK(repack(in, from, to) == expected, from, " to ", to);
        }
}
