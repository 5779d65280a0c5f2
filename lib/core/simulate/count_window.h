// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simulate/prbs.h"
#include "core/util/common.h"
#include <deque>

namespace gr::stbc {

//! The latest part of a running count of bits and errors.
class count_window
{
public:
    using counts = prbs_tracker::counts;

    explicit count_window(int64_t bits) : d_length(static_cast<uint64_t>(bits))
    {
        require(bits >= 1000, "the window must be at least 1000 bits, not ", bits);
    }

    //! The window moves in steps of about this many bits; update() it that often.
    uint64_t step() const { return d_length / 32; }

    void update(const counts& total)
    {
        if (total.bits >= d_marks.back().bits + step())
            d_marks.push_back(total);
        while (d_marks.size() > 1 && total.bits - d_marks[1].bits >= d_length)
            d_marks.pop_front();
    }

    counts within(const counts& total) const
    {
        return { total.bits - d_marks.front().bits,
                 total.errors - d_marks.front().errors };
    }

    void reset() { d_marks.assign(1, {}); }

private:
    uint64_t d_length;
    std::deque<counts> d_marks{ counts{} };
};

} // namespace gr::stbc
