// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include "link/ofdm/pair_reader.h"

namespace gr::stbc::link {

//! Of the pilots' expected strength. A pair with one symbol gone has half.
constexpr double least_pilot_match = 0.75;

//! Follows the channel through the pairs after a header, which count from 1.
class payload_tracker
{
public:
    virtual ~payload_tracker() = default;

    //! How many samples late to read the next pair, to follow the clock. At most a
    //! prefix.
    virtual int slip(size_t pair) const = 0;

    //! Takes that pair. By the last one, it has given `frame` every codeword, or a step
    //! that will.
    virtual void add(size_t pair, grid heard, demodulated_frame& frame) = 0;

    //! After the last pair: whether all but any last midamble had their pilots. A sync
    //! field among them would have none.
    virtual bool unbroken() const = 0;

    //! Beyond the offset that the synchroniser found, in cycles per sample.
    virtual double carrier_offset() const = 0;
    //! How much faster the receiver's clock is, as a fraction.
    virtual double clock_offset() const = 0;
};

} // namespace gr::stbc::link
