// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::stbc {

/*!
 * A sink that learns when its input has ended, in time to publish last messages.
 *
 * stop() comes too late for that: the blocks that listen have been told to finish. So one
 * item, already taken, is left in each buffer. That keeps the scheduler calling
 * forecast(), which can see that the writer is done.
 */
class finishing_sink : virtual public gr::block
{
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    //! `count` new items on every input, the first of them item number `first`.
    virtual void
    take(uint64_t first, size_t count, const gr_vector_const_void_star& in) = 0;
    virtual void finish() = 0;
    //! Another stream follows the one that has finished.
    virtual void restart() {}

private:
    int held() { return nitems_read(0) + 1 == d_taken ? 1 : 0; }

    uint64_t d_taken = 0;
    bool d_finished = false;
};

} // namespace gr::stbc
