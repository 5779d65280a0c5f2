// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

namespace gr::stbc {

/*!
 * \brief Measures the BER of a prbs_source's labels, with no reference stream.
 * \ingroup stbc
 *
 * It locks by itself while under a fifth of the bits are wrong, and again after whole
 * labels are lost or repeated. The port "stats" gives a dictionary of locked, slips,
 * bits, errors, ber, window_bits, window_errors, window_ber and uncounted_bits, up to ten
 * times a second and when the stream ends.
 */
class STBC_API prbs_checker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<prbs_checker>;

    //! `window` is about how many of the latest bits the window's counts cover.
    static sptr make(int bits_per_symbol, int order = 31, int64_t window = 1000000);

    virtual bool locked() const = 0;
    virtual uint64_t slips() const = 0;
    virtual uint64_t bits() const = 0;
    virtual uint64_t errors() const = 0;
    virtual uint64_t window_bits() const = 0;
    virtual uint64_t window_errors() const = 0;
    //! Clears the counts and keeps the lock.
    virtual void reset() = 0;
};

} // namespace gr::stbc
