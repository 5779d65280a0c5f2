// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

namespace gr::stbc {

/*!
 * \brief Counts the bits that differ between sent and decoded labels.
 * \ingroup stbc
 *
 * The port "stats" gives a dictionary of bits, errors and ber, up to ten times a second
 * and when the stream ends.
 */
class STBC_API ber_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_sink>;

    //! Only the low `bits_per_symbol` bits of a byte, 1 to 8, are compared.
    static sptr make(int bits_per_symbol);

    virtual uint64_t bits() const = 0;
    virtual uint64_t errors() const = 0;
    //! 0 before any bit.
    virtual double ber() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::stbc
