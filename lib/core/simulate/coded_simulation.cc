// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bicm/bit_packer.h"
#include "core/detect/detector.h"
#include "core/simulate/bit_errors.h"
#include "core/simulate/cluster_sums.h"
#include "core/simulate/deadline.h"
#include "core/simulate/sweep_channel.h"
#include <gnuradio/stbc/coded_simulation.h>
#include <gnuradio/stbc/interleaver.h>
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

//! One block at a time, from random bits to their LLRs and back.
class block_chain
{
public:
    block_chain(const code& code,
                const ldpc& fec,
                const std::vector<uint32_t>& order,
                kernels::random_key key)
        : d_fec(fec),
          d_order(order),
          d_source(key, random_use::labels),
          d_label_bits(code.constellation().bits_per_symbol()),
          d_codeword_bits(code.bits_per_codeword()),
          d_sent(round_up(fec.n(), d_codeword_bits)),
          d_data(fec.k() + d_sent.size() - fec.n()),
          d_word(fec.n()),
          d_decoded(fec.k()),
          d_llrs(d_sent.size()),
          d_ordered(fec.n())
    {
    }

    //! The labels of this block of the run.
    const uint8_t* draw(uint64_t block)
    {
        const size_t draws = divide_up(d_data.size(), 128);
        const uint32_t* words = d_source.words(block * draws, draws);
        uint8_t *data = d_data.data(), *sent = d_sent.data();
        for (size_t i = 0, size = d_data.size(); i < size; i++)
            data[i] = words[i / 32] >> (i % 32) & 1;
        d_fec.encode(data, 1, d_word.data());
        const uint8_t* word = d_word.data();
        for (const uint32_t from : d_order)
            *sent++ = word[from];
        std::copy(data + d_fec.k(), data + d_data.size(), sent);
        d_labels = repack(d_sent, 1, d_label_bits);
        return d_labels.data();
    }

    //! Where the detector writes.
    float* llrs() { return d_llrs.data(); }

    //! The signs of max-log LLRs are the detector's hard decision.
    uint64_t wrong_codewords() const
    {
        uint64_t count = 0;
        for (size_t first = 0; first < d_sent.size(); first += d_codeword_bits) {
            int wrong = 0;
            for (size_t i = first; i < first + d_codeword_bits; i++)
                wrong |= d_sent[i] ^ (d_llrs[i] > 0 ? 1 : 0);
            count += wrong;
        }
        return count;
    }

    //! Returns how many information bits come out wrong.
    uint64_t decode()
    {
        for (size_t i = 0; i < d_order.size(); i++)
            d_ordered[d_order[i]] = d_llrs[i];
        d_fec.decode(d_ordered.data(), 1, d_decoded.data());
        return count_bit_errors(d_data.data(), d_decoded.data(), d_decoded.size());
    }

private:
    const ldpc& d_fec;
    const std::vector<uint32_t>& d_order;
    random_sequence d_source;
    size_t d_label_bits, d_codeword_bits;
    std::vector<uint8_t> d_sent; //!< the coded bits, interleaved, and then the filling
    std::vector<uint8_t> d_data; //!< the information bits, and then the filling
    std::vector<uint8_t> d_word, d_labels, d_decoded;
    std::vector<float> d_llrs, d_ordered;
};

} // namespace

struct coded_simulation::setup {
    stbc::code code;
    ldpc fec;
    std::vector<uint32_t> order;
    std::shared_ptr<const stbc::detector> detector;
    sweep_channel channel;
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
    const auto made = std::make_shared<setup>(setup{
        code,
        fec,
        interleaver_order(static_cast<int64_t>(fec.n())),
        make_detector(code, { clip, find_detector(ends.detector, code, n_rx) }),
        { code, snr_db, seed, n_rx, coherence, model, importance, ends.amplifier } });
    d_setup = made;
    const uint64_t block = codewords_per_block();
    made->cluster = block * blocks_per_cluster(block, made->channel.span(), coherence);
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
    const uint64_t length = codewords_per_block();
    require(first % cluster() == 0,
            "a run must start on a multiple of ",
            cluster(),
            " codewords");
    sweep_channel channel = s.channel;
    block_chain chain(s.code, s.fec, s.order, channel.key());

    const deadline end(seconds);
    coded_tally tally;
    cluster_sums bit_errors(cluster()), block_errors(cluster()),
        codeword_errors(cluster());
    for (uint64_t at = first; at - first < count; at += length) {
        if (d_cancelled)
            throw std::runtime_error("the simulation was cancelled");
        const kernels::observation received =
            channel.send(at, length, chain.draw(at / length));
        s.detector->soft_decide(received, length, channel.noise_var(), chain.llrs());
        const uint64_t wrong = chain.wrong_codewords(), errors = chain.decode();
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
    tally.bits = tally.blocks * s.fec.k();
    tally.clusters = divide_up(tally.codewords, cluster());
    tally.weighted_bit_errors = bit_errors.total();
    tally.weighted_squares = bit_errors.squares();
    tally.weighted_codeword_squares = codeword_errors.squares();
    tally.weighted_block_errors = block_errors.total();
    tally.weighted_block_squares = block_errors.squares();
    // A decoder that has lost the signal altogether gets half the bits wrong.
    const uint64_t cluster_bits = std::min(tally.blocks, cluster() / length) * s.fec.k();
    tally.heavy_cluster = static_cast<double>(cluster_bits) / 2 * channel.heavy_weight();
    return tally;
}

} // namespace gr::stbc
