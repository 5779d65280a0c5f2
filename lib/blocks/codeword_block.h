// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "blocks/switching.h"

namespace gr::stbc {

/*!
 * A block whose every port carries a fixed number of items per codeword.
 *
 * It moves tags itself, because the scheduler rounds their offsets and knows only one
 * rate per block. A tag goes to the first item of its codeword on every output. Copies of
 * it on other inputs are dropped.
 */
class codeword_block : virtual public gr::block, public tagging_block
{
public:
    bool start() override;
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
        //! In order. Their offsets count codewords from `first`.
        const std::vector<tag_t>& tags;
    };

    //! Items per codeword on each port. The first output has the most. Inputs that the
    //! block lacks are ignored.
    codeword_block(std::vector<size_t> inputs, std::vector<size_t> outputs);

    //! Makes the blocks upstream keep long buffers too, which saves wake-ups.
    void enlarge_input_buffers();

    /*!
     * A block that can switch its code does so here, if that is due at the stretch's
     * first codeword. It returns how many codewords come before the next switch. It is
     * called again if it changes the rates, and may be for the same codeword later on.
     */
    virtual size_t prepare(const stretch& work) { return work.count; }
    virtual void process(const stretch& work) = 0;

    // A block that gives its output in larger units than a codeword's overrides these.
    //! What the next codewords will make.
    virtual size_t items_for(size_t port, size_t codewords) const
    {
        return codewords * d_outputs[port];
    }
    //! The most whose items will fit.
    virtual size_t codewords_for(size_t items) const { return items / d_outputs[0]; }

    //! Changes the items per codeword on the first input and the first output.
    void set_rates(size_t input, size_t output);

    //! Tags the first codeword of this stretch, on every output.
    void add_tag(const pmt::pmt_t& key, const pmt::pmt_t& value);

private:
    void gather_tags(size_t count);

    std::vector<size_t> d_inputs, d_outputs, d_made;
    uint64_t d_codewords = 0;
    std::vector<tag_t> d_tags, d_port_tags, d_own_tags;
    bool d_new_rates = false, d_told_of_tail = false;
};

} // namespace gr::stbc
