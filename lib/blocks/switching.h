// SPDX-License-Identifier: GPL-3.0-or-later
// When a flowgraph changes its scheme, its blocks are called in no fixed order, yet all
// must switch at one place in the stream. So each part of the scheme has a leader, which
// obeys its call and tags the place: the source for the bits in a label, the mapper for
// the constellation, and the encoder for the code, whose tag holds the whole scheme. The
// blocks after a leader follow its tags. One with no leader, such as a decoder that reads
// a recording, obeys its own call.
#pragma once

#include "blocks/scheme_tags.h"
#include <gnuradio/block.h>

namespace gr::stbc {

//! Leaders switch at a multiple of this many symbols, where a codeword of one, two or
//! four of them begins.
constexpr size_t switch_period = 4;

//! A block that leads a setting, or that moves tags by itself.
class tagging_block
{
public:
    virtual ~tagging_block() = default;

    //! If it leads that key's setting, its value. It is asked as a run starts.
    virtual std::optional<pmt::pmt_t> setting(const pmt::pmt_t& /*key*/) const
    {
        return std::nullopt;
    }

    //! Whether tags with that key go on to its outputs.
    virtual bool forwards(const pmt::pmt_t& /*key*/) const { return true; }
};

//! One setting of a block that may have a leader. Any thread may call it.
class follower
{
public:
    follower(pmt::pmt_t key, pmt::pmt_t value)
        : d_key(std::move(key)), d_own(std::move(value))
    {
    }

    void ask(const pmt::pmt_t& value);

    /*!
     * For the block's start(). It looks for the leader, upstream of the inputs from
     * `first_port` on, and returns it or null. A restart erases the tags in the buffers,
     * so a switch that was missed falls due. So does any call that is still waiting.
     */
    std::shared_ptr<const tagging_block> start(const gr::block& block,
                                               int first_port = 0);

    //! The block has switched to the value in a tag.
    void follow(const pmt::pmt_t& value);

    //! The value that the block must switch to now, with no tag. It is given only once.
    std::optional<pmt::pmt_t> take_due();

    //! Whether it has the value that a leader or a tag last gave. If so, calls wait for
    //! tags.
    bool in_step() const;
    void forget_leader();

private:
    bool matches_stream() const { return d_stream && pmt::equal(*d_stream, d_own); }

    mutable std::mutex d_mutex;
    pmt::pmt_t d_key, d_own;
    std::optional<pmt::pmt_t> d_stream, d_asked;
    bool d_due = false;
};

//! The bits per label of a block that makes labels.
class width_leader : public tagging_block
{
public:
    std::optional<pmt::pmt_t> setting(const pmt::pmt_t& key) const override;

protected:
    explicit width_leader(int bits_per_symbol);

    void ask_for_width(int bits_per_symbol);
    unsigned width() const { return d_width; }
    bool width_is_due() const { return d_asked != d_width; }

    //! Makes the change that was asked for, if any, and returns the value of its tag.
    std::optional<pmt::pmt_t> change_width();

private:
    unsigned d_width;
    std::atomic<unsigned> d_asked;
};

//! The bits per label of a block that takes labels.
class width_follower : public follower
{
public:
    explicit width_follower(int bits_per_symbol);

    void ask(int bits_per_symbol);
    unsigned width() const { return d_width; }

    // Each returns whether the width changed.
    bool obey_call();
    bool obey(const tag_t& tag);

private:
    unsigned d_width;
};

} // namespace gr::stbc
