// SPDX-License-Identifier: GPL-3.0-or-later
// The tags that carry a scheme along a chain. They hold plain values, so that they can be
// saved and sent like any others.
#pragma once

#include "blocks/marks.h"
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

pmt::pmt_t describe(const constellation& points);
pmt::pmt_t describe(const code& code);
// These throw for a value of another form.
constellation constellation_in(const pmt::pmt_t& description);
code code_in(const pmt::pmt_t& description);

pmt::pmt_t width_change(unsigned from, unsigned to);

//! The new bits per label, if `tag` changes them from `width`. A stream that has been
//! repacked on the way has another width, and is not meant.
std::optional<unsigned> new_width(const tag_t& tag, unsigned width);

//! What some tags of one key hold at offset 0, and where the next of them is.
struct switch_ahead {
    //! `tags` are in order, and their offsets count from `first`, up to `count` later.
    switch_ahead(const std::vector<tag_t>& tags,
                 const pmt::pmt_t& key,
                 size_t count,
                 uint64_t first = 0);

    std::optional<pmt::pmt_t> here; //!< the last, if there are several
    size_t next;                    //!< or `count`, if there is none
};

} // namespace gr::stbc
