// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::stbc {

/*!
 * Keeps the bytes of a counter's first input until those of its second have come over the
 * air.
 *
 * GNU Radio's buffer holds less than a radio's do. If it filled, the source would stop,
 * and the counter would wait for ever for what was never sent. One item, already taken,
 * is left in that buffer, since the scheduler ends a sink as soon as any input has run
 * out.
 */
class reference_queue
{
public:
    //! For the block's start(). Returns whether it is needed: whether a demodulator feeds
    //! the second input.
    bool start(const gr::block& block);

    //! The second input needs that many items to have a new one. Returns false if no more
    //! references will come.
    bool forecast(gr::block& block, int wanted, gr_vector_int& required) const;

    //! Takes and consumes what is new on the first input.
    void fill(gr::block& block, int available, const void* items);

    //! How many can be read from front(). After a very long silence the first may be
    //! wrong ones, which stand for references whose codewords were lost.
    size_t size() const
    {
        return static_cast<size_t>(
            std::min<uint64_t>(kept(), d_dropped > 0 ? d_dropped : kept()));
    }
    const uint8_t* front() const { return d_bytes.data() + d_used; }
    void pop(size_t count);

private:
    size_t kept() const { return d_bytes.size() - d_used; }
    bool is_full() const;

    std::vector<uint8_t> d_bytes;
    size_t d_used = 0;
    uint64_t d_dropped = 0;
    int d_left_in_buffer = 0;
    bool d_shared =
        false; //!< whether other blocks read the same source, and so need it to run
};

} // namespace gr::stbc
