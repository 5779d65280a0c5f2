// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simulate/stream_tally.h"
#include "core/simulate/bit_errors.h"
#include <utility>

namespace gr::stbc {

void stream_counts::add_cluster(
    uint64_t codewords, uint64_t blocks, uint64_t bits, uint64_t errors, uint64_t failed)
{
    d_counts.clusters++;
    d_counts.codewords += codewords;
    d_counts.blocks += blocks;
    d_counts.bits += bits;
    d_counts.bit_errors += errors;
    (blocks > 0 ? d_counts.block_errors : d_counts.codeword_errors) += failed;
    d_errors.add(static_cast<double>(errors));
    d_failures.add(static_cast<double>(failed));
}

coded_tally stream_counts::tally(double span) const
{
    coded_tally joined = d_counts;
    if (joined.clusters == 0)
        return joined;
    const auto clusters = static_cast<double>(joined.clusters);
    const double per_span = span * clusters / static_cast<double>(joined.codewords);
    const auto lowest =
        static_cast<size_t>(std::ceil(std::log2(std::max(per_span, 1.0))));
    const size_t level = std::max(d_errors.independent_level(lowest),
                                  d_failures.independent_level(lowest));
    joined.clusters = d_errors.batches(level);
    // A decoder that has lost the signal altogether gets half the bits wrong.
    joined.heavy_cluster = static_cast<double>(joined.bits) / clusters / 2 *
                           std::min(std::ldexp(1.0, static_cast<int>(level)), clusters);
    joined.weighted_bit_errors = d_errors.total();
    joined.weighted_squares = d_errors.squares(level);
    const bool coded = joined.blocks > 0;
    (coded ? joined.weighted_block_errors : joined.weighted_codeword_errors) =
        d_failures.total();
    (coded ? joined.weighted_block_squares : joined.weighted_codeword_squares) =
        d_failures.squares(level);
    return joined;
}

stream_tally::stream_tally(const code& code, int64_t coherence, std::optional<ldpc> fec)
    : d_coherence(static_cast<uint64_t>(coherence)), d_fec(std::move(fec))
{
    require_range(
        "coherence", static_cast<double>(coherence), 1, simulation::max_cluster);
    set_code(code);
}

void stream_tally::set_code(const code& code)
{
    spoil();
    if (!d_fec) {
        d_unit_items = code.symbols_per_codeword();
        d_item_bits = code.constellation().bits_per_symbol();
        d_unit_codewords = 1;
        d_cluster_units = d_coherence;
        d_items = 0;
        return;
    }
    d_unit_items = d_fec->k();
    d_item_bits = 1;
    d_unit_codewords = divide_up(d_fec->n(), code.bits_per_codeword());
    // Blocks do not end where fades do. With eight fades each, neighbours share little.
    d_cluster_units = divide_up(8 * d_coherence, d_unit_codewords);
}

void stream_tally::spoil() { d_spoilt = d_items > 0 || d_units > 0; }

void stream_tally::rewind()
{
    d_items = d_unit_errors = 0;
    spoil();
}

void stream_tally::push(const uint8_t* sent,
                        const uint8_t* decoded,
                        size_t count,
                        stream_counts& counts)
{
    for (size_t done = 0, n = 0; done < count; done += n) {
        n = std::min(count - done, d_unit_items - d_items);
        d_unit_errors += count_bit_errors(sent + done, decoded + done, n, d_item_bits);
        d_items += n;
        if (d_items < d_unit_items)
            continue;
        d_bit_errors += d_unit_errors;
        d_failed_units += d_unit_errors > 0 ? 1 : 0;
        d_items = d_unit_errors = 0;
        if (++d_units >= d_cluster_units)
            end_cluster(counts);
    }
}

void stream_tally::end_cluster(stream_counts& counts)
{
    if (!d_spoilt)
        counts.add_cluster(d_units * d_unit_codewords,
                           d_fec ? d_units : 0,
                           d_units * d_unit_items * d_item_bits,
                           d_bit_errors,
                           d_failed_units);
    d_units = d_bit_errors = d_failed_units = 0;
    d_spoilt = false;
}

} // namespace gr::stbc
