// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/flat_channel.h"
#include "core/codes/code_parts.h"
#include "core/codes/codeword_encoder.h"
#include "core/simulate/bit_errors.h"
#include <gnuradio/stbc/simulation.h>

namespace gr::stbc {
namespace {

//! Codewords per step: long enough for VOLK, and short enough to stay in cache.
constexpr size_t step = 256;

//! Gathers codeword errors, which must come in order, into clusters.
class cluster_counter
{
public:
    cluster_counter(error_tally& tally, uint64_t length)
        : d_tally(tally), d_length(length)
    {
    }

    void add(uint64_t codeword, uint64_t bit_errors, double weight)
    {
        if (codeword >= d_end) {
            close();
            d_end = d_length == 1 ? codeword + 1 : round_up(codeword + 1, d_length);
        }
        d_tally.codeword_errors++;
        d_tally.bit_errors += bit_errors;
        d_tally.weighted_codeword_errors += weight;
        d_sum += weight * static_cast<double>(bit_errors);
    }

    void close()
    {
        d_tally.weighted_bit_errors += d_sum;
        d_tally.weighted_squares += d_sum * d_sum;
        d_sum = 0;
    }

private:
    error_tally& d_tally;
    uint64_t d_length, d_end = 0;
    double d_sum = 0;
};

} // namespace

struct simulation::setup {
    stbc::code code;
    double snr_db;
    kernels::random_key key;
    flat_channel channel; //!< copied for each run
    uint64_t cluster;
};

simulation::simulation(const code& code,
                       double snr_db,
                       uint64_t seed,
                       int n_rx,
                       int64_t coherence,
                       const fading_model& model,
                       bool importance)
{
    require_snr(snr_db);
    const kernels::random_key key{
        seed, static_cast<uint64_t>(std::llround((snr_db + 1000) * 1e6))
    };
    flat_channel channel(key, n_rx, coherence, model);
    channel.fades().shuffle();
    if (importance) {
        // Beyond this the deepest fades drown in single precision's rounding.
        require_range("snr_db under importance sampling", snr_db, -200, 100);
        // Fades this deep confuse nearest points. Sampling only deeper ones would leave
        // the weights a heavy tail, and the intervals too narrow.
        const double distance = code.constellation().min_distance();
        channel.fades().favour_deep_fades(
            1 / (1 + distance * distance / (16 * noise_variance(snr_db))));
    }
    const double span = channel.fades().independent_span();
    require(span <= max_cluster,
            "a fade may last at most ",
            max_cluster,
            " codewords in a sweep: lower coherence, or raise doppler to 1e-5 or more");
    d_setup = std::make_shared<setup>(
        setup{ code, snr_db, key, std::move(channel), static_cast<uint64_t>(span) });
}

uint64_t simulation::cluster() const { return d_setup->cluster; }

error_tally simulation::run(uint64_t first, uint64_t count) const
{
    const setup& s = *d_setup;
    require(first % s.cluster == 0,
            "a run must start on a multiple of ",
            s.cluster,
            " codewords");
    flat_channel channel = s.channel;
    codeword_encoder encoder(s.code);
    random_sequence source(s.key, random_use::labels);
    const auto& sampler = channel.fades().sampler();
    const size_t symbols = s.code.symbols_per_codeword(), n_rx = channel.fades().n_rx();
    const auto mask = static_cast<uint8_t>(s.code.constellation().size() - 1);

    ops::buffer samples(2 * step * (2 + kernels::max_rx)), csi(2 * n_rx * step);
    const auto stream = [&](size_t i) { return &samples[2 * step * i]; };
    gr_complex* const y[] = { stream(2), stream(3), stream(4), stream(5) };
    const kernels::observation received{
        { y[0], y[1], y[2], y[3] }, csi.data(), 2, n_rx
    };
    uint8_t decided[4 * step];

    error_tally tally;
    cluster_counter counter(tally, s.cluster);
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
        encoder.from_labels(sent, n, { { stream(0), stream(1) } });
        channel.apply(at, n, s.snr_db, { stream(0), stream(1) }, y, csi.data());
        s.code.internals().ml->decide(received, n, decided);

        for (size_t i = 0; i < n; i++) {
            const auto wrong =
                std::mismatch(sent + i * symbols, sent + size, decided + i * symbols);
            i = static_cast<size_t>(wrong.first - sent) / symbols;
            if (i < n)
                counter.add(
                    at + i,
                    count_bit_errors(sent + i * symbols, decided + i * symbols, symbols),
                    sampler ? sampler->weight(&csi[i * 2 * n_rx]) : 1);
        }
    }
    counter.close();
    tally.codewords = count;
    tally.bits = count * s.code.bits_per_codeword();
    tally.clusters = divide_up(count, s.cluster);
    // A decoder that has lost the signal altogether gets half the bits wrong.
    tally.heavy_cluster =
        static_cast<double>(std::min(count, s.cluster) * s.code.bits_per_codeword()) / 2 *
        (sampler ? sampler->heavy_weight() : 1);
    return tally;
}

} // namespace gr::stbc
