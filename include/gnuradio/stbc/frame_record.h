// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::stbc {

//! What a link receiver found in one frame whose header it read.
struct frame_record {
    uint32_t sequence = 0; //!< its number; an idle frame has that of the next
    std::string kind;      //!< "data", "pattern" or "idle"
    std::string outcome;   //!< "ok", "bad" or "lost", as link_stats counts it
    int64_t start = 0;     //!< in samples of the stream
    int64_t length = 0;    //!< in samples

    uint32_t lost_before =
        0; //!< frames that were skipped in the numbering just before it
    //! Whether samples are missing from it, or from between it and the frame before.
    bool after_gap = false;

    uint32_t scheme_id = 0;    //!< the header's name for its code and constellation
    std::string code;          //!< empty if it is idle, or the code unknown
    std::string constellation; //!< likewise
    std::string fec;           //!< the LDPC code's rate, or "none"

    uint64_t bits = 0;       //!< of the pattern. All six are 0 in other or lost frames.
    uint64_t bit_errors = 0; //!< after any LDPC decoder
    uint64_t codewords = 0;  //!< space-time codewords
    uint64_t codeword_errors = 0; //!< as the detector decided them
    uint64_t blocks = 0;          //!< LDPC blocks
    uint64_t block_errors = 0;    //!< those with a wrong information bit

    //! The power of Y - HX over that of HX, or 0 where it was not measured.
    double evm_squared = 0;
    //! Each antenna's power a sample, from the training. It is 0 for one that was
    //! ignored.
    std::vector<double> signal;
    std::vector<double> noise; //!< likewise, over the whole sampled band
    double carrier_offset = 0; //!< in cycles per sample
    double condition_db = 0;   //!< the channel's condition number
    //! [tone][rx][tx]. An antenna's gains have about its `signal` as their mean power.
    std::vector<gr_complex> channel;
};

} // namespace gr::stbc
