// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/detector.h"
#include <gnuradio/stbc/ldpc.h>
#include <deque>

namespace gr::stbc {

//! How information bits are shared among LDPC blocks, and how many coded bits are sent.
struct block_plan {
    size_t n = 0, k = 0;    //!< of a block, before it is shortened or punctured
    size_t count = 0;       //!< of blocks
    size_t information = 0; //!< bits in all the blocks
    size_t sent = 0;

    size_t parity() const { return count * (n - k); }
    size_t information_in(size_t block) const;
    bool operator==(const block_plan& other) const;
};

/*!
 * Bit-interleaved coded modulation, for sweeps and the link alike. LDPC blocks are
 * shortened, punctured or repeated to the number of bits that is sent, and those are
 * interleaved together. Bits go one per byte.
 */
class bicm_codec
{
public:
    //! Takes plan.information bits, and gives plan.sent.
    std::vector<uint8_t> encode(const block_plan& plan, const uint8_t* information);

    /*!
     * Detects the fewest `codewords` that hold plan.sent bits, and decodes their LLRs. A
     * block that fails gives the decoder's last guess.
     */
    const std::vector<uint8_t>& decode(const block_plan& plan,
                                       const detector& soft,
                                       const kernels::observation& in,
                                       size_t codewords,
                                       double noise_var);

    //! The detector's, from the last decode(), for every bit of its codewords.
    const float* llrs() const { return d_llrs.data(); }

private:
    struct prepared {
        block_plan plan;
        ldpc code;
        //! For each bit that is sent, its place among the whole blocks.
        std::vector<uint32_t> places;
    };

    const prepared& prepare(const block_plan& plan);

    std::deque<prepared> d_prepared; //!< for the latest few plans, which may take turns
    std::vector<uint8_t> d_information, d_words;
    std::vector<float> d_llrs, d_word_llrs;
};

} // namespace gr::stbc
