// SPDX-License-Identifier: GPL-3.0-or-later
// From bytes or bits to labels, and back.
#include "blocks/stream_end.h"
#include "blocks/switching.h"
#include "core/bicm/bit_packer.h"
#include "core/util/common.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/stbc/label_packer.h>
#include <gnuradio/stbc/label_unpacker.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

gr::io_signature::sptr bytes() { return gr::io_signature::make(1, 1, sizeof(uint8_t)); }

unsigned checked_item_bits(int bits_per_byte)
{
    require_range("bits_per_byte", bits_per_byte, 1, 8);
    return static_cast<unsigned>(bits_per_byte);
}

class label_packer_impl : public label_packer, public width_leader
{
public:
    label_packer_impl(int bits_per_symbol, int bits_per_byte)
        : gr::block("label_packer", bytes(), bytes()),
          width_leader(bits_per_symbol),
          d_item_bits(checked_item_bits(bits_per_byte))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(switch_period);
    }

    void set_bits_per_symbol(int bits) override { ask_for_width(bits); }

    void forecast(int, gr_vector_int& required) override
    {
        d_ended = items_left(*this, 0) == 0;
        required[0] = d_queue.size() >= (d_ended ? 1 : group_bits()) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const auto* items = static_cast<const uint8_t*>(in[0]);
        auto* labels = static_cast<uint8_t*>(out[0]);
        const uint64_t first = nitems_written(0);
        // Each width lasts for some labels, so that no two tags share a place.
        if (first != d_changed_at)
            if (const auto change = change_width()) {
                add_item_tag(0, first, keys().bits, *change);
                d_changed_at = first;
            }
        const unsigned queued = d_queue.size();
        int taken = 0, made = 0;
        for (; made < room; made += switch_period) {
            while (d_queue.size() < group_bits() && taken < available[0])
                d_queue.push(items[taken++], d_item_bits);
            if (d_queue.size() < group_bits()) {
                if (!d_ended || d_queue.size() == 0)
                    break;
                add_item_tag(0, first + made, keys().end, pmt::from_long(d_queue.size()));
            }
            std::generate_n(
                labels + made, switch_period, [this] { return d_queue.pop(width()); });
        }
        get_tags_in_window(d_tags, 0, 0, static_cast<uint64_t>(taken));
        for (const tag_t& tag : d_tags) {
            const uint64_t bit = queued + (tag.offset - nitems_read(0)) * d_item_bits;
            add_item_tag(0,
                         first + bit / group_bits() * switch_period,
                         tag.key,
                         tag.value,
                         tag.srcid);
        }
        consume_each(taken);
        return made;
    }

private:
    unsigned group_bits() const { return switch_period * width(); }

    unsigned d_item_bits;
    bit_queue d_queue;
    bool d_ended = false;
    std::optional<uint64_t> d_changed_at;
    std::vector<tag_t> d_tags;
};

class label_unpacker_impl : public label_unpacker, public tagging_block
{
public:
    label_unpacker_impl(int bits_per_symbol, int bits_per_byte)
        : gr::block("label_unpacker", bytes(), bytes()),
          d_labels(bits_per_symbol),
          d_item_bits(checked_item_bits(bits_per_byte))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_noutput_items(most_per_label());
    }

    void set_bits_per_symbol(int bits) override { d_labels.ask(bits); }

    bool start() override
    {
        d_labels.start(*this);
        return true;
    }

    bool forwards(const pmt::pmt_t& key) const override
    {
        return !pmt::eq(key, keys().bits);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = 1;
        if (d_queue.size() > 0 && items_left(*this, 0) == 0)
            d_logger->warn("the stream ended with {:d} of a byte's {:d} bits, which are "
                           "dropped",
                           std::exchange(d_queue, {}).size(),
                           d_item_bits);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const auto* labels = static_cast<const uint8_t*>(in[0]);
        auto* items = static_cast<uint8_t*>(out[0]);
        const int count = std::min(available[0], room / most_per_label());
        d_labels.obey_call();
        get_tags_in_window(d_tags, 0, 0, static_cast<uint64_t>(count));
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        auto tag = d_tags.begin();
        int made = 0;
        for (uint64_t i = 0, first = nitems_read(0); i < static_cast<uint64_t>(count);
             i++) {
            for (; tag != d_tags.end() && tag->offset == first + i; ++tag)
                obey(*tag, made);
            push(labels[i]);
            while (d_queue.size() >= d_item_bits)
                items[made++] = d_queue.pop(d_item_bits);
        }
        consume_each(count);
        return made;
    }

private:
    int most_per_label() const { return static_cast<int>(divide_up(8, d_item_bits)); }

    void obey(const tag_t& tag, int made)
    {
        if (pmt::eq(tag.key, keys().end) && pmt::is_integer(tag.value)) {
            d_last_labels = switch_period;
            d_last_bits = static_cast<unsigned>(std::max(pmt::to_long(tag.value), 0L));
        } else if (!d_labels.obey(tag)) {
            add_item_tag(0, nitems_written(0) + made, tag.key, tag.value, tag.srcid);
        }
    }

    //! Without the padding in it.
    void push(uint8_t label)
    {
        unsigned bits = d_labels.width();
        if (d_last_labels > 0) {
            d_last_labels--;
            bits = std::min(bits, d_last_bits);
            d_last_bits -= bits;
        }
        d_queue.push(label >> (d_labels.width() - bits), bits);
    }

    width_follower d_labels;
    unsigned d_item_bits;
    bit_queue d_queue;
    unsigned d_last_labels = 0, d_last_bits = 0; //!< left of the padded group
    std::vector<tag_t> d_tags;
};

} // namespace

label_packer::sptr label_packer::make(int bits_per_symbol, int bits_per_byte)
{
    return gnuradio::make_block_sptr<label_packer_impl>(bits_per_symbol, bits_per_byte);
}

label_unpacker::sptr label_unpacker::make(int bits_per_symbol, int bits_per_byte)
{
    return gnuradio::make_block_sptr<label_unpacker_impl>(bits_per_symbol, bits_per_byte);
}

} // namespace gr::stbc
