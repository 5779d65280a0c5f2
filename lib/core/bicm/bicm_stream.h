// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bicm/bicm_codec.h"

namespace gr::stbc {

//! Decodes an endless run of codewords, one interleaver's span after another. A codeword
//! may straddle two spans, and the scheme may change at any codeword.
class bicm_stream
{
public:
    //! The interleaver spans this many whole `blocks`.
    bicm_stream(const ldpc& fec, size_t blocks, int n_rx);

    const block_plan& plan() const { return d_plan; }

    //! The coded bits that wait for the rest of their span.
    size_t held() const { return d_held; }

    //! Takes the codewords of a run, whose detector is `owner`. Writes the information
    //! of each span that they complete, and returns the end of that.
    uint8_t* push(const codeword_run& run,
                  const std::shared_ptr<const detector>& owner,
                  int passes,
                  uint8_t* information);

private:
    void hold(const codeword_run& run, const std::shared_ptr<const detector>& owner);
    uint8_t* decode_span(int passes, uint8_t* information);

    block_plan d_plan;
    int d_n_rx;
    bicm_codec d_codec;
    std::vector<gr_complex> d_y, d_h; //!< as code::decode() takes them
    std::vector<codeword_run> d_runs;
    std::vector<std::shared_ptr<const detector>> d_owners; //!< one for each run
    size_t d_held = 0;
    size_t d_skipped = 0; //!< the first codeword's bits that were the last span's
};

} // namespace gr::stbc
