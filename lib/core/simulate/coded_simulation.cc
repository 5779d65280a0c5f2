// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bicm/bicm_codec.h"
#include "core/bicm/bit_packer.h"
#include "core/simulate/bit_errors.h"
#include "core/simulate/cluster_sums.h"
#include "core/simulate/deadline.h"
#include "core/simulate/sweep_channel.h"
#include <gnuradio/stbc/coded_simulation.h>
#include <numeric>

namespace gr::stbc {
namespace {

/*!
 * The fewest blocks that end where an independent span does, or else enough for one span
 * and for 8 fades. Neighbours then share at most one fade in 8, which leaves an interval
 * about 2% too narrow.
 */
uint64_t blocks_per_cluster(uint64_t block, uint64_t span, uint64_t coherence)
{
    return std::min<uint64_t>(std::lcm(block, span) / block,
                              divide_up(std::max(span, 8 * coherence), block));
}

//! Codewords in which the sign of an LLR, which is the hard decision, is wrong.
uint64_t
wrong_codewords(const std::vector<uint8_t>& sent, const float* llrs, size_t width)
{
    uint64_t count = 0;
    for (size_t first = 0; first < sent.size(); first += width) {
        int wrong = 0;
        for (size_t i = first; i < first + width; i++)
            wrong |= sent[i] ^ (llrs[i] > 0 ? 1 : 0);
        count += wrong;
    }
    return count;
}

} // namespace

struct coded_simulation::setup {
    stbc::code code;
    ldpc fec;
    std::shared_ptr<const stbc::detector> detector;
    sweep_channel channel;
    int passes;
    uint64_t cluster = 0;
};

coded_simulation::coded_simulation(const code& code,
                                   const ldpc& fec,
                                   double snr_db,
                                   uint64_t seed,
                                   int n_rx,
                                   int64_t coherence,
                                   const fading_model& model,
                                   bool importance,
                                   double clip,
                                   const transceiver& ends)
{
    const auto made = std::make_shared<setup>(
        setup{ code,
               fec,
               make_detector(code, { clip, find_detector(ends.detector, code, n_rx) }),
               { code, snr_db, seed, n_rx, coherence, model, importance, ends },
               ends.passes });
    require_passes(ends.passes, find_detector(ends.detector, code, n_rx));
    d_setup = made;
    const uint64_t block = codewords_per_block();
    made->cluster = block * blocks_per_cluster(
                                block, made->channel.span(), made->channel.room_length());
    // Over several fades a block's weight would be a product, with a useless spread.
    require(!importance || coherence % block == 0,
            "importance sampling of a coded link needs each block to lie in one fade: "
            "set coherence to ",
            block,
            " codewords, or a multiple of that, for ",
            code.name(),
            " on ",
            code.constellation().name(),
            ". Schemes that need different lengths go in separate sweeps");
}

std::optional<operating_point> coded_simulation::amplifier_point() const
{
    return d_setup->channel.amplifier_point();
}

uint64_t coded_simulation::codewords_per_block() const
{
    return divide_up(d_setup->fec.n(), d_setup->code.bits_per_codeword());
}

uint64_t coded_simulation::cluster() const { return d_setup->cluster; }

coded_tally coded_simulation::run(uint64_t first, uint64_t count, double seconds) const
{
    const setup& s = *d_setup;
    const auto length = static_cast<size_t>(codewords_per_block());
    require(first % cluster() == 0,
            "a run must start on a multiple of ",
            cluster(),
            " codewords");
    sweep_channel channel = s.channel;
    random_sequence source(channel.key(), random_use::labels);
    const size_t n = s.fec.n(), k = s.fec.k(), width = s.code.bits_per_codeword();
    const block_plan plan{ n, k, 1, k, n };
    bicm_codec codec;
    // The information bits, and then those that fill the block's last codeword.
    std::vector<uint8_t> data(k + length * width - n);

    const deadline end(seconds);
    coded_tally tally;
    cluster_sums bit_errors(cluster()), block_errors(cluster()),
        codeword_errors(cluster());
    for (uint64_t at = first; at - first < count; at += length) {
        if (d_cancelled)
            throw std::runtime_error("the simulation was cancelled");
        const size_t draws = divide_up(data.size(), 128);
        std::generate(
            data.begin(),
            data.end(),
            [words = source.words(at / length * draws, draws), i = 0U]() mutable {
                const uint32_t word = words[i / 32];
                return word >> (i++ % 32) & 1;
            });
        std::vector<uint8_t> sent = codec.encode(plan, data.data());
        sent.insert(sent.end(), data.data() + k, data.data() + data.size());
        const auto labels = repack(sent, 1, s.code.constellation().bits_per_symbol());
        const kernels::observation heard = channel.send(at, length, labels.data());
        const auto& decoded = codec.decode(
            plan,
            { { s.detector.get(), heard, length, width, channel.noise_var() } },
            s.passes);
        const uint64_t wrong = wrong_codewords(sent, codec.llrs(), width),
                       errors = count_bit_errors(data.data(), decoded.data(), k);
        const double weight = channel.weight(0);
        tally.blocks++;
        tally.codeword_errors += wrong;
        tally.weighted_codeword_errors += weight * static_cast<double>(wrong);
        codeword_errors.add(at, weight * static_cast<double>(wrong));
        if (errors != 0) {
            tally.block_errors++;
            tally.bit_errors += errors;
            bit_errors.add(at, weight * static_cast<double>(errors));
            block_errors.add(at, weight);
        }
        if (end.has_passed())
            break;
    }
    tally.codewords = tally.blocks * length;
    tally.bits = tally.blocks * k;
    tally.clusters = divide_up(tally.codewords, cluster());
    tally.weighted_bit_errors = bit_errors.total();
    tally.weighted_squares = bit_errors.squares();
    tally.weighted_codeword_squares = codeword_errors.squares();
    tally.weighted_block_errors = block_errors.total();
    tally.weighted_block_squares = block_errors.squares();
    // A decoder that has lost the signal altogether gets half the bits wrong.
    const uint64_t cluster_bits = std::min(tally.blocks, cluster() / length) * k;
    tally.heavy_cluster = static_cast<double>(cluster_bits) / 2 * channel.heavy_weight();
    return tally;
}

} // namespace gr::stbc
