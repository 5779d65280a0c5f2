// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codeword_block.h"
#include <algorithm>

namespace gr::stbc {
namespace {

// The default buffers hold 1,000 codewords, which a decoder empties in less time than a
// thread takes to wake.
constexpr size_t buffered_codewords = 16384;

} // namespace

codeword_block::codeword_block(std::vector<size_t> inputs, std::vector<size_t> outputs)
    : d_inputs(std::move(inputs)), d_outputs(std::move(outputs))
{
    set_tag_propagation_policy(TPP_DONT);
    set_output_multiple(static_cast<int>(d_outputs[0]));
    set_relative_rate(d_outputs[0], d_inputs[0]);
    // One count of free items serves all outputs, so all get the first one's size.
    for (size_t port = 0; port < d_outputs.size(); port++)
        set_min_output_buffer(static_cast<int>(port),
                              static_cast<long>(buffered_codewords * d_outputs[0]));
}

// GNU Radio sizes a buffer at twice what its reader's rate says that one output multiple
// needs. Nothing else reads the rate of a block that moves its own tags.
void codeword_block::enlarge_input_buffers()
{
    set_relative_rate(d_outputs[0], d_inputs[0] * buffered_codewords / 2);
}

// GNU Radio 3.10.5 records each buffer's size as its maximum. On the next run a maximum
// hides the minimum, and the buffer would shrink to the default. A user's smaller maximum
// stays.
bool codeword_block::stop()
{
    for (size_t port = 0; port < d_outputs.size(); port++)
        if (max_output_buffer(port) >= min_output_buffer(port))
            set_max_output_buffer(static_cast<int>(port), -1);
    return true;
}

void codeword_block::forecast(int, gr_vector_int& required)
{
    // One codeword is enough to start, and the work takes all that there is.
    std::copy(d_inputs.begin(), d_inputs.end(), required.begin());
}

void codeword_block::gather_tags(size_t count)
{
    d_tags.clear();
    for (unsigned port = 0; port < d_inputs.size(); port++) {
        const uint64_t start = nitems_read(port);
        get_tags_in_range(d_port_tags, port, start, start + count * d_inputs[port]);
        const auto earlier = static_cast<std::ptrdiff_t>(d_tags.size());
        for (tag_t& tag : d_port_tags) {
            tag.offset = (tag.offset - start) / d_inputs[port];
            const auto [low, high] = std::equal_range(
                d_tags.begin(), d_tags.begin() + earlier, tag, tag_t::offset_compare);
            if (std::none_of(low, high, [&](const tag_t& other) {
                    return pmt::eqv(tag.key, other.key) &&
                           (tag.value == other.value ||
                            pmt::equal(tag.value, other.value));
                }))
                d_tags.push_back(tag);
        }
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
    }
}

int codeword_block::general_work(int noutput_items,
                                 gr_vector_int& available,
                                 gr_vector_const_void_star& in,
                                 gr_vector_void_star& out)
{
    size_t count = static_cast<size_t>(noutput_items) / d_outputs[0];
    for (size_t port = 0; port < d_inputs.size(); port++)
        count = std::min(count, static_cast<size_t>(available[port]) / d_inputs[port]);
    gather_tags(count);
    process({ d_codewords, count, in, out, d_tags });
    d_codewords += count;
    for (unsigned port = 0; port < out.size(); port++) {
        for (const tag_t& tag : d_tags)
            add_item_tag(port,
                         nitems_written(port) + tag.offset * d_outputs[port],
                         tag.key,
                         tag.value,
                         tag.srcid);
        produce(static_cast<int>(port), static_cast<int>(count * d_outputs[port]));
    }
    for (size_t port = 0; port < d_inputs.size(); port++)
        consume(static_cast<int>(port), static_cast<int>(count * d_inputs[port]));
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::stbc
