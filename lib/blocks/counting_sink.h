// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/finishing_sink.h"
#include "blocks/switching.h"

namespace gr::stbc {

//! A sink of labels that follows their width, and restarts its counts at marks. It reads
//! the tags of its last input.
class counting_sink : public finishing_sink
{
public:
    bool start() override;

protected:
    explicit counting_sink(int bits_per_symbol);

    //! Items `begin` to `end` of `in`, which begins at item number `first`.
    virtual void count(uint64_t first,
                       size_t begin,
                       size_t end,
                       const gr_vector_const_void_star& in) = 0;
    //! In place of count(), for so many items that a demodulator has lost.
    virtual void lose(size_t items) = 0;
    virtual void clear() = 0;
    virtual void width_changed() {}
    //! After each run of counts.
    virtual void counted() = 0;

    //! The most bits that may fail together: those of a fade, or of an FEC block.
    uint64_t burst_bits() const;

    void set_settling(int64_t bits);
    width_follower& labels() { return d_labels; }
    restart_rule& restarts() { return d_restarts; }

private:
    void count_or_lose(uint64_t first,
                       size_t begin,
                       size_t end,
                       const gr_vector_const_void_star& in);
    void take(uint64_t first, size_t count, const gr_vector_const_void_star& in) final;

    width_follower d_labels;
    restart_rule d_restarts;
    std::atomic<uint64_t> d_settling_bits;
    std::optional<uint64_t> d_clear_at;
    uint64_t d_lost_until = 0; //!< an item's number
    std::vector<tag_t> d_tags;
    double d_fade_span = 1; //!< in codewords
};

} // namespace gr::stbc
