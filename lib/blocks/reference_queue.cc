// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/reference_queue.h"
#include "blocks/stream_end.h"
#include "blocks/switching.h"
#include <gnuradio/buffer.h>
#include <utility>

namespace gr::stbc {
namespace {

//! A second of labels at a B210's highest rate, which no radio's buffers hold.
constexpr size_t most_references = size_t{ 64 } << 20;

int items_waiting(gr::block& block, unsigned port)
{
    const buffer_reader_sptr reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->items_available();
}

} // namespace

bool reference_queue::start(const gr::block& block)
{
    *this = {};
    d_shared = block.detail()->input(0)->buffer()->nreaders() > 1;
    return block.detail()->ninputs() == 2 &&
           follower(keys().lost, pmt::PMT_NIL).start(block, 1) != nullptr;
}

bool reference_queue::is_full() const { return kept() >= most_references; }

bool reference_queue::forecast(gr::block& block,
                               int wanted,
                               gr_vector_int& required) const
{
    const bool ended = items_left(block, 0).value_or(2) <= d_left_in_buffer,
               others_ended = items_left(block, 1).value_or(wanted) < wanted;
    const bool can_fill = !is_full() && items_waiting(block, 0) > d_left_in_buffer;
    if (!others_ended && (size() == 0 || can_fill))
        required = { d_left_in_buffer + 1, 0 };
    else
        required = { 0, wanted };
    return !ended || size() > 0;
}

void reference_queue::fill(gr::block& block, int available, const void* items)
{
    if (available <= d_left_in_buffer || is_full())
        return;
    const auto* bytes = static_cast<const uint8_t*>(items);
    d_bytes.insert(d_bytes.end(), bytes + d_left_in_buffer, bytes + available);
    block.consume(0, available - 1);
    d_left_in_buffer = 1;
    if (d_shared && kept() >= most_references) {
        const size_t stale = kept() / 4;
        d_bytes.erase(d_bytes.begin(),
                      d_bytes.begin() +
                          static_cast<ptrdiff_t>(std::exchange(d_used, 0) + stale));
        d_dropped += stale;
    }
}

void reference_queue::pop(size_t count)
{
    if (d_dropped > 0)
        d_dropped -= count;
    else
        d_used += count;
    if (d_used > d_bytes.size() / 2)
        d_bytes.erase(d_bytes.begin(),
                      d_bytes.begin() + static_cast<ptrdiff_t>(std::exchange(d_used, 0)));
}

} // namespace gr::stbc
