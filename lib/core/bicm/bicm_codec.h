// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/detector.h"
#include "core/fec/block_decoder.h"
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
    size_t punctured_in(size_t block) const;
    bool operator==(const block_plan& other) const;
};

//! Codewords of one scheme, and how to detect them.
struct codeword_run {
    const detector* soft;
    kernels::observation in;
    size_t codewords;
    size_t width; //!< the bits in a codeword
    double noise_var;
};

//! \throws std::invalid_argument unless a bicm_codec can make that many with that
//! detector.
void require_passes(int passes, detector_kind kind = detector_kind::ml);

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
     * Detects the `runs`, whose bits after the first `skipped` are the plan's, and
     * decodes their LLRs. While a block fails, each further pass detects them again with
     * the LDPC decoder's priors. A block that still fails gives the decoder's last guess.
     */
    const std::vector<uint8_t>& decode(const block_plan& plan,
                                       const std::vector<codeword_run>& runs,
                                       int passes = 1,
                                       size_t skipped = 0);

    //! The detector's, from the last decode()'s first pass, for every bit of its runs.
    const float* llrs() const { return d_llrs.data(); }

private:
    struct prepared {
        block_plan plan;
        ldpc code;
        //! For each bit that is sent, its place among the whole blocks.
        std::vector<uint32_t> places;
        //! For each bit of the blocks that is sent, in order, where it first is. Then the
        //! same for the repeats.
        std::vector<uint32_t> sources;
    };

    struct failed_block {
        size_t number;
        kernels::ldpc_memory memory;
    };

    const prepared& prepare(const block_plan& plan);
    void deinterleave(const prepared& ready, const float* llrs);
    void resume(const prepared& ready, unsigned iterations);
    bool find_priors(const prepared& ready, const float* llrs, float* priors);

    std::deque<prepared> d_prepared; //!< for the latest few plans, which may take turns
    std::vector<uint8_t> d_information; //!< with the blocks' padding, until the end
    std::vector<uint8_t> d_words;
    //! In the order that the bits were sent.
    std::vector<float> d_llrs, d_priors, d_later_llrs;
    std::vector<float> d_word_llrs; //!< in the order of the blocks
    std::vector<failed_block> d_failed;
};

} // namespace gr::stbc
