// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/switching.h"
#include "core/util/common.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

unsigned checked_width(int bits_per_symbol)
{
    require_range("bits_per_symbol", bits_per_symbol, 1, 8);
    return static_cast<unsigned>(bits_per_symbol);
}

//! The nearest leader whose tags can reach the block.
std::shared_ptr<const tagging_block>
find_leader(const gr::block& block, int first_port, const pmt::pmt_t& key)
{
    std::vector<gr::block_sptr> upstream;
    const auto add_sources = [&](const gr::block& reader, int port) {
        for (; port < reader.detail()->ninputs(); port++) {
            const gr::block_sptr source = reader.detail()->input(port)->buffer()->link();
            if (std::count(upstream.begin(), upstream.end(), source) == 0)
                upstream.push_back(source);
        }
    };
    add_sources(block, first_port);
    for (size_t next = 0; next < upstream.size();) {
        const gr::block_sptr source = upstream[next++];
        auto ours = std::dynamic_pointer_cast<const tagging_block>(source);
        if (ours && ours->setting(key))
            return ours;
        if (ours ? ours->forwards(key)
                 : source->tag_propagation_policy() != gr::block::TPP_DONT)
            add_sources(*source, 0);
    }
    return nullptr;
}

} // namespace

void follower::ask(const pmt::pmt_t& value)
{
    const std::lock_guard lock(d_mutex);
    d_asked = value;
    d_due = false;
}

std::shared_ptr<const tagging_block> follower::start(const gr::block& block,
                                                     int first_port)
{
    // GNU Radio starts every block before it lets any work, so the leader is at rest.
    auto leader = find_leader(block, first_port, d_key);
    const auto value = leader ? leader->setting(d_key) : std::nullopt;
    const std::lock_guard lock(d_mutex);
    if (value && matches_stream() && !pmt::equal(*value, d_own))
        d_asked = value;
    d_stream = value;
    d_due = true;
    return leader;
}

void follower::follow(const pmt::pmt_t& value)
{
    const std::lock_guard lock(d_mutex);
    d_stream = d_own = value;
    d_asked.reset();
}

std::optional<pmt::pmt_t> follower::take_due()
{
    const std::lock_guard lock(d_mutex);
    if (!d_asked || (!d_due && matches_stream()))
        return std::nullopt;
    const bool changes = !pmt::equal(*d_asked, d_own);
    d_own = *d_asked;
    d_asked.reset();
    return changes ? std::optional(d_own) : std::nullopt;
}

bool follower::in_step() const
{
    const std::lock_guard lock(d_mutex);
    return matches_stream();
}

void follower::forget_leader()
{
    const std::lock_guard lock(d_mutex);
    d_stream.reset();
}

width_leader::width_leader(int bits_per_symbol)
    : d_width(checked_width(bits_per_symbol)), d_asked(d_width)
{
}

std::optional<pmt::pmt_t> width_leader::setting(const pmt::pmt_t& key) const
{
    return pmt::eq(key, keys().bits) ? std::optional(pmt::from_long(d_width))
                                     : std::nullopt;
}

void width_leader::ask_for_width(int bits_per_symbol)
{
    d_asked = checked_width(bits_per_symbol);
}

std::optional<pmt::pmt_t> width_leader::change_width()
{
    const unsigned before = std::exchange(d_width, d_asked);
    return before != d_width ? std::optional(width_change(before, d_width))
                             : std::nullopt;
}

width_follower::width_follower(int bits_per_symbol)
    : follower(keys().bits, pmt::from_long(bits_per_symbol)),
      d_width(checked_width(bits_per_symbol))
{
}

void width_follower::ask(int bits_per_symbol)
{
    follower::ask(pmt::from_long(checked_width(bits_per_symbol)));
}

bool width_follower::obey_call()
{
    const auto due = take_due();
    if (due)
        d_width = static_cast<unsigned>(pmt::to_long(*due));
    return due.has_value();
}

bool width_follower::obey(const tag_t& tag)
{
    const auto width = new_width(tag, d_width);
    if (width) {
        d_width = *width;
        follow(pmt::from_long(d_width));
    }
    return width.has_value();
}

} // namespace gr::stbc
