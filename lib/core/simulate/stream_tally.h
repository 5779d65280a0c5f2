// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simulate/blocked_sum.h"
#include <gnuradio/stbc/coded_simulation.h>

namespace gr::stbc {

//! The errors of one stream at one setting, whose clusters may depend on each other.
class stream_counts
{
public:
    //! `blocks` is 0 without an LDPC code. `failed` counts blocks, or else codewords.
    void add_cluster(uint64_t codewords,
                     uint64_t blocks,
                     uint64_t bits,
                     uint64_t errors,
                     uint64_t failed);

    /*!
     * With the clusters joined until they are independent: until their errors show no
     * correlation, and each is at least `span` codewords long.
     */
    coded_tally tally(double span) const;

    uint64_t bits() const { return d_counts.bits; }

private:
    coded_tally d_counts;
    blocked_sum d_errors, d_failures;
};

/*!
 * Counts the errors in a stream as a sweep counts its own, so that the same intervals
 * apply. The unit is a codeword, or with an LDPC code a block. Only whole clusters of
 * units are counted.
 */
class stream_tally
{
public:
    //! With `fec`, the items are its information bits. Otherwise they are labels.
    stream_tally(const code& code, int64_t coherence, std::optional<ldpc> fec);

    //! From the next item on, which begins a codeword if there is no LDPC code.
    void set_code(const code& code);

    //! Leaves out the cluster that is under way, whose items are no longer alike.
    void spoil();

    //! Begins a stream again, at the start of a unit.
    void rewind();

    //! Adds the clusters that end among these items to `counts`.
    void push(const uint8_t* sent,
              const uint8_t* decoded,
              size_t count,
              stream_counts& counts);

private:
    void end_cluster(stream_counts& counts);

    uint64_t d_coherence;
    std::optional<ldpc> d_fec;
    size_t d_unit_items = 0;
    unsigned d_item_bits = 0;
    uint64_t d_unit_codewords = 0, d_cluster_units = 0;

    size_t d_items = 0;   //!< so far in this unit
    uint64_t d_units = 0; //!< so far in this cluster
    uint64_t d_unit_errors = 0, d_bit_errors = 0, d_failed_units = 0;
    bool d_spoilt = false;
};

} // namespace gr::stbc
