// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/counting_sink.h"
#include "core/util/common.h"
#include <algorithm>

namespace gr::stbc {
namespace {

//! A stream of single bits has usually left an FEC decoder, where the block that holds a
//! mark is partly of the old setting. This is over two of our longest LDPC blocks.
constexpr uint64_t usual_settling_bits = 4096;

} // namespace

counting_sink::counting_sink(int bits_per_symbol)
    : d_labels(bits_per_symbol),
      d_settling_bits(bits_per_symbol == 1 ? usual_settling_bits : 0)
{
}

bool counting_sink::start()
{
    d_labels.start(*this, input_signature()->min_streams() - 1);
    d_clear_at.reset();
    d_lost_until = 0;
    queue_references_if_needed();
    return finishing_sink::start();
}

void counting_sink::set_settling(int64_t bits)
{
    require(bits >= 0, "the settling bits cannot be ", bits);
    d_settling_bits = static_cast<uint64_t>(bits);
}

uint64_t counting_sink::burst_bits() const
{
    // A codeword has up to four symbols. Single bits do not show how wide those were.
    const uint64_t codeword =
        uint64_t{ 4 } * (d_labels.width() > 1 ? d_labels.width() : 8);
    // The settling bits are two FEC blocks, and a block fails as one.
    return std::max<uint64_t>(static_cast<uint64_t>(d_fade_span) * codeword,
                              d_settling_bits / 2);
}

void counting_sink::count_or_lose(uint64_t first,
                                  size_t begin,
                                  size_t end,
                                  const gr_vector_const_void_star& in)
{
    const size_t heard = std::clamp(d_lost_until, first + begin, first + end) - first;
    if (heard > begin)
        lose(heard - begin);
    count(first, heard, end, in);
}

void counting_sink::take(uint64_t first,
                         size_t count,
                         const gr_vector_const_void_star& in)
{
    size_t done = 0;
    const auto count_to = [&](size_t end) {
        if (d_clear_at && *d_clear_at <= first + end) {
            count_or_lose(first, done, *d_clear_at - first, in);
            done = *d_clear_at - first;
            clear();
            d_clear_at.reset();
        }
        count_or_lose(first, done, end, in);
        done = end;
    };
    if (d_labels.obey_call())
        width_changed();
    get_tags_in_range(d_tags, static_cast<unsigned>(in.size() - 1), first, first + count);
    std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
    for (const tag_t& tag : d_tags) {
        count_to(tag.offset - first);
        if (d_labels.obey(tag))
            width_changed();
        d_fade_span = fade_span_in(tag).value_or(d_fade_span);
        if (const auto losing = loss_in(tag))
            d_lost_until =
                *losing ? UINT64_MAX
                        : tag.offset + divide_up(d_settling_bits, d_labels.width());
        if (!d_restarts.restarts(tag))
            continue;
        clear();
        // Nothing of the old setting comes before a run's first item.
        if (tag.offset > 0)
            d_clear_at = tag.offset + divide_up(d_settling_bits, d_labels.width());
    }
    count_to(count);
    counted();
}

} // namespace gr::stbc
