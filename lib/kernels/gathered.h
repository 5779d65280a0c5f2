// SPDX-License-Identifier: GPL-3.0-or-later
// Soft output for some of a batch's codewords, copied together so that they fill vectors.
#pragma once

#include "kernels/kernels.h"
#include <algorithm>

namespace gr::stbc::kernels {

/*!
 * Writes the `width` LLRs of each `chosen` codeword, and adds to `doubt` those that are
 * left in doubt. `search(in, llrs)` takes one granule, and returns its doubts as bits.
 */
template <class Search>
void search_gathered(const observation& in,
                     const codeword_set& chosen,
                     size_t width,
                     float* llrs,
                     doubts& doubt,
                     Search search)
{
    size_t members[max_batch], count = 0;
    for (size_t word = 0; word < std::size(chosen.words); word++)
        for (uint64_t bits = chosen.words[word]; bits != 0; bits &= bits - 1)
            members[count++] = 64 * word + static_cast<size_t>(__builtin_ctzll(bits));
    if (count == 0)
        return;

    std::complex<float> y[max_rx][2 * granule], h[2 * max_rx * granule];
    float results[max_bits * granule];
    for (size_t first = 0; first < count; first += granule) {
        const size_t taken = std::min(granule, count - first);
        for (size_t i = 0; i < granule; i++) {
            // The last one is repeated to fill the granule.
            const observation one = advanced(in, members[first + std::min(i, taken - 1)]);
            for (size_t rx = 0; rx < in.n_rx; rx++) {
                std::copy_n(one.y[rx], 2, &y[rx][2 * i]);
                std::copy_n(one.h + 2 * rx, 2, &h[2 * (i * in.n_rx + rx)]);
            }
        }
        const uint64_t unsure =
            search({ { y[0], y[1], y[2], y[3] }, h, 2, in.n_rx }, results);
        for (size_t i = 0; i < taken; i++) {
            std::copy_n(results + i * width, width, llrs + members[first + i] * width);
            doubt.add(members[first + i], unsure >> i & 1);
        }
    }
}

} // namespace gr::stbc::kernels
