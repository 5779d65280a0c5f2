// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/ldpc_table.h"
#include "core/util/common.h"
#include <gnuradio/stbc/ldpc.h>
#include <boost/algorithm/string.hpp>
#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::stbc {
namespace {

using kernels::ldpc_graph;

ldpc_graph graph_of(const ldpc_row& row)
{
    ldpc_graph graph{};
    graph.lift = static_cast<size_t>(row.length) / ldpc_graph::columns;
    graph.layers = row.shifts.size();
    uint8_t edges = 0;
    for (size_t layer = 0; layer < graph.layers; layer++) {
        for (size_t column = 0; column < ldpc_graph::columns; column++)
            if (const int shift = row.shifts[layer][column]; shift >= 0) {
                graph.column[edges] = static_cast<int16_t>(column);
                graph.shift[edges++] = static_cast<int16_t>(shift);
                graph.rotation[column] = static_cast<uint8_t>(shift);
            }
        graph.first_edge[layer + 1] = edges;
    }
    std::vector<size_t> rotation(graph.rotation, graph.rotation + ldpc_graph::columns);
    for (size_t e = 0; e < edges; e++) {
        const size_t column = graph.column[e], shift = graph.shift[e];
        const auto offset_from = [&](size_t rotated) {
            return static_cast<int16_t>((shift + graph.lift - rotated) % graph.lift);
        };
        graph.offset_at_rest[e] = offset_from(graph.rotation[column]);
        graph.offset_in_turn[e] = offset_from(std::exchange(rotation[column], shift));
    }
    return graph;
}

//! sum[i] ^= bits[(i + shift) mod lift]
void add_rotated(uint8_t* sum, const uint8_t* bits, size_t shift, size_t lift)
{
    for (size_t i = 0; i < lift - shift; i++)
        sum[i] ^= bits[i + shift];
    for (size_t i = 0; i < shift; i++)
        sum[lift - shift + i] ^= bits[i];
}

/*!
 * The parity columns after the first form a staircase: each lies unshifted in one layer
 * and the next. The first lies in three layers, two of them with equal shifts. So the sum
 * of all layers leaves the first column alone, and then each layer gives one more.
 */
void add_parity(const ldpc_graph& graph, uint8_t* word)
{
    const size_t lift = graph.lift, first_parity = ldpc_graph::columns - graph.layers;
    uint8_t sums[ldpc_graph::max_layers][ldpc_graph::max_lift] = {};
    const auto add_columns = [&](size_t layer, size_t from, size_t to) {
        for (size_t e = graph.first_edge[layer]; e < graph.first_edge[layer + 1]; e++)
            if (const size_t column = graph.column[e]; column >= from && column < to)
                add_rotated(sums[layer], word + column * lift, graph.shift[e], lift);
    };
    uint8_t* parity = word + first_parity * lift;
    std::fill_n(parity, graph.layers * lift, 0);
    for (size_t layer = 0; layer < graph.layers; layer++) {
        add_columns(layer, 0, first_parity);
        add_rotated(parity, sums[layer], 0, lift);
    }
    for (size_t layer = 0; layer + 1 < graph.layers; layer++) {
        add_columns(layer, first_parity, first_parity + layer + 1);
        std::copy_n(sums[layer], lift, parity + (layer + 1) * lift);
    }
}

/*!
 * Min-sum's corrections suit true LLRs, and fixed point holds only so much. The sign of a
 * wrong scale is the information that the LLRs claim to leave missing, as a share of the
 * parity bits that erasures leave spare. For true LLRs at the edge of decoding it is
 * about this.
 */
constexpr float usual_shortfall = 0.7F;
//! More than the parity could ever supply, so the LLRs are either hopeless or too small.
constexpr float hopeless_shortfall = 1.15F;
//! True LLRs this good hardly ever fail, so if these do they are too large.
constexpr float safe_shortfall = 0.4F;

class block_decoder
{
public:
    block_decoder(const ldpc_graph& graph, const float* llrs)
        : d_graph(graph), d_llrs(llrs)
    {
    }

    kernels::ldpc_outcome run(unsigned iterations, uint8_t* bits)
    {
        const float shortfall = quantise(0);
        if (shortfall > hopeless_shortfall)
            rescale(0, max_exponent);
        kernels::ldpc_outcome outcome =
            kernels::ldpc_decode(d_graph, d_fixed, iterations, bits);
        // Only now, since scaling true LLRs down would erase those of faded bits.
        if (!outcome.checks_hold && shortfall < safe_shortfall) {
            rescale(-max_exponent, 0);
            const unsigned spent = outcome.iterations;
            outcome = kernels::ldpc_decode(d_graph, d_fixed, iterations, bits);
            outcome.iterations += spent;
        }
        return outcome;
    }

private:
    //! Of a gain, which with the fixed point's unit a float must still hold.
    static constexpr float max_exponent = 123;

    //! With a gain of 2^exponent. Returns the shortfall.
    float quantise(float exponent)
    {
        const size_t lift = d_graph.lift;
        const kernels::ldpc_shortage shortage = kernels::ldpc_quantise(
            d_llrs, ldpc_graph::columns * lift, std::exp2(exponent), d_fixed);
        const float spare = static_cast<float>(d_graph.layers * lift) - shortage.erased;
        // With no parity to spare, no scale is better than another.
        return spare > 0 ? shortage.doubted / spare : usual_shortfall;
    }

    //! Finds the usual shortfall by bisection, to an eighth of an octave.
    void rescale(float low, float high)
    {
        for (int step = 0; step < 10; step++) {
            const float middle = (low + high) / 2;
            (quantise(middle) > usual_shortfall ? low : high) = middle;
        }
    }

    const ldpc_graph& d_graph;
    const float* d_llrs;
    kernels::fixed_llrs d_fixed;
};

} // namespace

struct ldpc::parts {
    std::string rate;
    ldpc_graph graph;
};

ldpc::ldpc(const std::string& rate, int length)
{
    const std::vector<std::string> known = rates();
    const std::string name = boost::erase_all_copy(rate, " ");
    require(std::count(known.begin(), known.end(), name) != 0,
            "no LDPC code has the rate '",
            rate,
            "'; choose from ",
            boost::join(known, ", "));
    for (const ldpc_row& row : ldpc_table())
        if (row.length == length && row.rate == name)
            d_parts = std::make_shared<parts>(parts{ name, graph_of(row) });
    require(d_parts != nullptr,
            "no LDPC code has the length ",
            length,
            "; choose from 648, 1296, 1944");
}

std::vector<std::string> ldpc::rates() { return { "1/2", "2/3", "3/4", "5/6" }; }
std::vector<int> ldpc::lengths() { return { 648, 1296, 1944 }; }

const std::string& ldpc::rate() const { return d_parts->rate; }
size_t ldpc::n() const { return ldpc_graph::columns * d_parts->graph.lift; }
size_t ldpc::k() const { return n() - d_parts->graph.layers * d_parts->graph.lift; }

void ldpc::encode(const uint8_t* bits, size_t blocks, uint8_t* words) const
{
    const size_t size = k();
    for (size_t block = 0; block < blocks; block++, bits += size, words += n()) {
        uint8_t seen = 0;
        for (size_t i = 0; i < size; i++)
            seen |= bits[i];
        if (seen > 1)
            throw std::invalid_argument(
                join_text("the LDPC encoder takes one bit per byte, 0 or 1, not ",
                          int{ *std::max_element(bits, bits + size) },
                          "; unpack the bytes first"));
        std::copy_n(bits, size, words);
        add_parity(d_parts->graph, words);
    }
}

ldpc::report
ldpc::decode(const float* llrs, size_t blocks, uint8_t* bits, int iterations) const
{
    require_range("iterations", iterations, 1, max_iterations);
    report total{ 0, 0 };
    for (size_t block = 0; block < blocks; block++) {
        const kernels::ldpc_outcome outcome =
            block_decoder(d_parts->graph, llrs + block * n())
                .run(iterations, bits + block * k());
        total.failures += outcome.checks_hold ? 0 : 1;
        total.iterations += outcome.iterations;
    }
    return total;
}

} // namespace gr::stbc
