// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/reference_queue.h"
#include <optional>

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
    //! For start(), in a sink that compares its second input with its first.
    void queue_references_if_needed();

    //! Another stream follows the one that has finished.
    virtual void restart() {}

private:
    unsigned last_port() const
    {
        return static_cast<unsigned>(input_signature()->min_streams() - 1);
    }
    int held() { return nitems_read(last_port()) + 1 == d_taken ? 1 : 0; }

    std::optional<reference_queue> d_references;
    uint64_t d_taken = 0;
    bool d_finished = false;
};

} // namespace gr::stbc
