// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codeword_block.h"
#include "blocks/stream_end.h"
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

// The default buffers hold 1,000 codewords, which a decoder empties in less time than a
// thread takes to wake.
constexpr size_t buffered_codewords = 16384;

} // namespace

codeword_block::codeword_block(std::vector<size_t> inputs, std::vector<size_t> outputs)
    : d_inputs(std::move(inputs)), d_outputs(std::move(outputs))
{
    d_inputs.resize(input_signature()->min_streams());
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

void codeword_block::set_rates(size_t input, size_t output)
{
    d_new_rates |= input != d_inputs[0] || output != d_outputs[0];
    d_inputs[0] = input;
    d_outputs[0] = output;
    set_output_multiple(static_cast<int>(output));
}

void codeword_block::add_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    tag_t& tag = d_own_tags.emplace_back();
    tag.key = key;
    tag.value = value;
    tag.srcid = alias_pmt();
}

bool codeword_block::start()
{
    d_told_of_tail = false;
    return true;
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
    const int left = items_left(*this, 0).value_or(0);
    if (left > 0 && left < required[0] && !std::exchange(d_told_of_tail, true))
        d_logger->warn("the stream ended with {:d} of a codeword's {:d} items, which are "
                       "dropped. A label_packer fills the last codeword.",
                       left,
                       required[0]);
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
    const auto room = [&] { return codewords_for(static_cast<size_t>(noutput_items)); };
    size_t count = 0;
    do {
        count = room();
        for (size_t port = 0; port < d_inputs.size(); port++)
            count =
                std::min(count, static_cast<size_t>(available[port]) / d_inputs[port]);
        if (count == 0)
            return 0;
        gather_tags(count);
        count = prepare({ d_codewords, count, in, out, d_tags });
    } while (std::exchange(d_new_rates, false));
    count = std::min(count, room());
    while (!d_tags.empty() && d_tags.back().offset >= count)
        d_tags.pop_back();
    d_made.clear();
    for (unsigned port = 0; port < out.size(); port++) {
        d_made.push_back(items_for(port, count));
        for (const tag_t& tag : d_tags)
            if (forwards(tag.key))
                add_item_tag(port,
                             nitems_written(port) + items_for(port, tag.offset),
                             tag.key,
                             tag.value,
                             tag.srcid);
    }
    process({ d_codewords, count, in, out, d_tags });
    d_codewords += count;
    for (unsigned port = 0; port < out.size(); port++) {
        for (const tag_t& tag : d_own_tags)
            add_item_tag(port, nitems_written(port), tag.key, tag.value, tag.srcid);
        produce(static_cast<int>(port), static_cast<int>(d_made[port]));
    }
    d_own_tags.clear();
    for (size_t port = 0; port < d_inputs.size(); port++)
        consume(static_cast<int>(port), static_cast<int>(count * d_inputs[port]));
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::stbc
