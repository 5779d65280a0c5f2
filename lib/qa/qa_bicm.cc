// SPDX-License-Identifier: GPL-3.0-or-later
// The coded chain that sweeps and the link share.
#include "core/bicm/bicm_codec.h"
#include "core/bicm/bit_packer.h"
#include "qa/support/check.h"
#include <gnuradio/stbc/interleaver.h>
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

QA_TEST(bicm, one_whole_block_is_the_interleaved_ldpc_word)
{
    const ldpc fec("2/3", 1296);
    std::vector<uint8_t> bits(fec.k()), word(fec.n());
    std::generate(bits.begin(), bits.end(), [random = std::mt19937(1)]() mutable {
        return random() & 1;
    });
    fec.encode(bits.data(), 1, word.data());
    const auto sent = bicm_codec().encode({ 1296, 864, 1, 864, 1296 }, bits.data());
    const auto order = interleaver_order(1296);
    for (size_t i = 0; i < order.size(); i++)
        QA_CHECK(sent[i] == word[order[i]], i);
}

QA_TEST(bicm, shortened_blocks_come_back_punctured_or_repeated)
{
    const code c("rgy", constellation("qam4"));
    std::vector<uint8_t> bits(1501);
    std::generate(bits.begin(), bits.end(), [random = std::mt19937(1)]() mutable {
        return random() & 1;
    });
    bicm_codec codec;
    // With its parity, it has 2,149 bits.
    for (const size_t count : { 260, 400 }) {
        const block_plan plan{ 1296, 972, 2, bits.size(), 8 * count };
        std::vector<gr_complex> x(4 * count), h(4 * count);
        c.encode(repack(codec.encode(plan, bits.data()), 1, 2).data(), count, x.data());
        // One codeword in 20 has no channel, and is erased.
        for (size_t i = 0; i < count; i++)
            h[4 * i] = h[4 * i + 3] = i % 20 == 0 ? 0 : 1;
        const auto ml = make_detector(c);
        const codeword_run run{ ml.get(), packed(x.data(), h.data(), 2), count, 8, 0.1 };
        QA_CHECK(codec.decode(plan, { run }) == bits, count);
    }
}
