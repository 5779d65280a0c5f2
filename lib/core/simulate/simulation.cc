// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/detector.h"
#include "core/simulate/bit_errors.h"
#include "core/simulate/cluster_sums.h"
#include "core/simulate/deadline.h"
#include "core/simulate/sweep_channel.h"
#include <gnuradio/stbc/simulation.h>
#include <algorithm>

namespace gr::stbc {

struct simulation::setup {
    stbc::code code;
    sweep_channel channel;
    std::shared_ptr<const stbc::detector> detector{};
};

simulation::simulation(const code& code,
                       double snr_db,
                       uint64_t seed,
                       int n_rx,
                       int64_t coherence,
                       const fading_model& model,
                       bool importance,
                       const transceiver& ends)
{
    require(ends.passes == 1, "passes need an LDPC code, and so a coded_simulation");
    const auto made = std::make_shared<setup>(
        setup{ code, { code, snr_db, seed, n_rx, coherence, model, importance, ends } });
    made->detector = make_detector(
        code,
        { no_clip, find_detector(ends.detector, code, n_rx), made->channel.noise_var() });
    d_setup = made;
}

std::optional<operating_point> simulation::amplifier_point() const
{
    return d_setup->channel.amplifier_point();
}

uint64_t simulation::cluster() const { return d_setup->channel.span(); }

error_tally simulation::run(uint64_t first, uint64_t count, double seconds) const
{
    // Codewords per step: long enough for VOLK, and short enough to stay in cache.
    constexpr size_t step = 256;
    const setup& s = *d_setup;
    require(first % cluster() == 0,
            "a run must start on a multiple of ",
            cluster(),
            " codewords");
    sweep_channel channel = s.channel;
    random_sequence source(channel.key(), random_use::labels);
    const size_t symbols = s.code.symbols_per_codeword();
    const auto mask = static_cast<uint8_t>(s.code.constellation().size() - 1);
    uint8_t decided[4 * step];

    const deadline end(seconds);
    error_tally tally;
    cluster_sums bit_errors(cluster()), codeword_errors(cluster());
    for (uint64_t at = first; at < first + count; at += step) {
        if (d_cancelled)
            throw std::runtime_error("the simulation was cancelled");
        const size_t n = std::min<uint64_t>(step, first + count - at), size = n * symbols;
        const uint64_t byte = at * symbols;
        auto* sent = reinterpret_cast<uint8_t*>(
                         source.words(byte / 16, divide_up(byte % 16 + size, 16))) +
                     byte % 16;
        for (size_t i = 0; i < size; i++)
            sent[i] &= mask;
        s.detector->decide(channel.send(at, n, sent), n, decided);

        for (size_t i = 0; i < n; i++) {
            const auto wrong =
                std::mismatch(sent + i * symbols, sent + size, decided + i * symbols);
            i = static_cast<size_t>(wrong.first - sent) / symbols;
            if (i == n)
                break;
            const uint64_t errors =
                count_bit_errors(sent + i * symbols, decided + i * symbols, symbols);
            const double weight = channel.weight(i);
            tally.codeword_errors++;
            tally.bit_errors += errors;
            tally.weighted_codeword_errors += weight;
            codeword_errors.add(at + i, weight);
            bit_errors.add(at + i, weight * static_cast<double>(errors));
        }
        if (end.has_passed())
            count = at + n - first;
    }
    tally.weighted_bit_errors = bit_errors.total();
    tally.weighted_squares = bit_errors.squares();
    tally.weighted_codeword_squares = codeword_errors.squares();
    tally.codewords = count;
    tally.bits = count * s.code.bits_per_codeword();
    tally.clusters = divide_up(count, cluster());
    // A decoder that has lost the signal altogether gets half the bits wrong.
    tally.heavy_cluster =
        static_cast<double>(std::min(count, cluster()) * s.code.bits_per_codeword()) / 2 *
        channel.heavy_weight();
    return tally;
}

} // namespace gr::stbc
