// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/finishing_sink.h"
#include "blocks/stream_end.h"
#include <algorithm>
#include <utility>

namespace gr::stbc {

// Each run starts with empty buffers, and so does a flowgraph that has been changed.
bool finishing_sink::start()
{
    if (d_taken > 0) {
        if (!d_finished)
            finish();
        restart();
    }
    d_taken = 0;
    d_finished = false;
    return true;
}

void finishing_sink::queue_references_if_needed()
{
    if (!d_references.emplace().start(*this))
        d_references.reset();
}

void finishing_sink::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), held() + 1);
    bool ended = d_references && !d_references->forecast(*this, held() + 1, required);
    for (unsigned port = d_references ? 1 : 0; port < required.size(); port++)
        ended = ended || items_left(*this, port).value_or(2) <= held();
    if (ended && !std::exchange(d_finished, true))
        finish();
}

int finishing_sink::general_work(int,
                                 gr_vector_int& available,
                                 gr_vector_const_void_star& in,
                                 gr_vector_void_star&)
{
    const int skip = held();
    const auto item_size = static_cast<size_t>(input_signature()->sizeof_stream_item(0));
    if (d_references) {
        d_references->fill(*this, available[0], in[0]);
        available[0] = static_cast<int>(d_references->size()) + skip;
    }
    const int present = *std::min_element(available.begin(), available.end());
    if (present <= skip)
        return 0;
    for (auto& items : in)
        items = static_cast<const char*>(items) + skip * item_size;
    if (d_references)
        in[0] = d_references->front();
    take(nitems_read(last_port()) + skip, static_cast<size_t>(present - skip), in);
    d_taken = nitems_read(last_port()) + present;
    d_finished = false;
    if (d_references)
        d_references->pop(static_cast<size_t>(present - skip));
    for (unsigned port = d_references ? 1 : 0; port < in.size(); port++)
        consume(static_cast<int>(port), present - 1);
    return 0;
}

} // namespace gr::stbc
