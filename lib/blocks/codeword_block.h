// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include <gnuradio/block.h>

namespace gr::stbc {

/*!
 * A block whose every port carries a fixed number of items per codeword.
 *
 * It moves tags itself, because the scheduler rounds their offsets and knows only one
 * rate per block. A tag goes to the first item of its codeword on every output. Copies of
 * it on other inputs are dropped.
 */
class codeword_block : virtual public gr::block
{
public:
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    struct stretch {
        uint64_t first; //!< the number of its first codeword, counting earlier runs
        size_t count;
        const gr_vector_const_void_star& in;
        const gr_vector_void_star& out;
        const std::vector<tag_t>&
            tags; //!< in order; offsets count codewords from `first`
    };

    //! Items per codeword on each port. The first output has the most.
    codeword_block(std::vector<size_t> inputs, std::vector<size_t> outputs);

    //! Makes the blocks upstream keep long buffers too, which saves wake-ups.
    void enlarge_input_buffers();

    virtual void process(const stretch& work) = 0;

private:
    void gather_tags(size_t count);

    std::vector<size_t> d_inputs, d_outputs;
    uint64_t d_codewords = 0;
    std::vector<tag_t> d_tags, d_port_tags;
};

} // namespace gr::stbc
