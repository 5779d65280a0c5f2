// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/block_decoder.h"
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

} // namespace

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
        const kernels::ldpc_outcome outcome = block_decoder(*this, llrs + block * n())
                                                  .decode(iterations, bits + block * k());
        total.failures += outcome.checks_hold ? 0 : 1;
        total.iterations += outcome.iterations;
    }
    return total;
}

void ldpc::soft_decode(const float* llrs,
                       size_t blocks,
                       float* posteriors,
                       int iterations) const
{
    require_range("iterations", iterations, 1, max_iterations);
    for (size_t block = 0; block < blocks; block++)
        block_decoder(*this, llrs + block * n())
            .soft_decode(iterations, posteriors + block * n());
}

} // namespace gr::stbc
