// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/frame_plan.h"
#include <gnuradio/stbc/ldpc.h>

namespace gr::stbc::link {

//! Between a sealed payload and a coded frame's bits: LDPC blocks, shortened, punctured
//! or repeated to fill the frame, and interleaved over all of it.
class payload_codec
{
public:
    //! Writes plan.sent bits, one per byte.
    void encode(const block_plan& plan,
                const std::vector<uint8_t>& bytes,
                std::vector<uint8_t>& bits);

    //! Takes plan.sent LLRs. A block that fails gives the decoder's last guess.
    void decode(const block_plan& plan,
                const std::vector<float>& llrs,
                std::vector<uint8_t>& bytes);

private:
    void prepare(const block_plan& plan);
    size_t information_in(size_t block) const;

    block_plan d_plan; //!< the last one, for which the next two were made
    std::optional<ldpc> d_code;
    //! For each bit of the frame, its place among the whole blocks.
    std::vector<uint32_t> d_places;
    std::vector<uint8_t> d_information, d_padded, d_words;
    std::vector<float> d_word_llrs;
};

} // namespace gr::stbc::link
