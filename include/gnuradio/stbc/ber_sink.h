// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

namespace gr::stbc {

/*!
 * \brief Counts the bits that differ between sent and decoded labels.
 * \ingroup blocks
 *
 * The port "stats" gives a dictionary of bits, errors, ber and lost_bits, up to ten times
 * a second and when the stream ends.
 */
class STBC_API ber_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_sink>; //!< A shared handle.

    //! Only the low `bits_per_symbol` bits of a byte, 1 to 8, are compared.
    static sptr make(int bits_per_symbol);

    //! The bits compared so far.
    virtual uint64_t bits() const = 0;
    //! The wrong bits among them.
    virtual uint64_t errors() const = 0;
    //! The bits that a demodulator has lost, which are not among bits().
    virtual uint64_t lost_bits() const = 0;
    //! errors() over bits(), or 0 before any bit.
    virtual double ber() const = 0;

    /*!
     * Clears the counts. If a change of the SNR, back-off or code is still on its way
     * through the buffers, they are cleared again at its mark.
     */
    virtual void reset() = 0;

    //! With `every`, the counts restart at each mark, and not only after a reset().
    virtual void set_restart_at_marks(bool every) = 0;

    /*!
     * The bits after a mark or a loss that are not counted, because an FEC decoder or an
     * interleaver mixes them with those before it. The default is 4,096 for labels of one
     * bit, and 0 for others.
     */
    virtual void set_settling_bits(int64_t bits) = 0;

    /*!
     * Changes the bits in a label. The source's tag says where, so this is needed only if
     * the labels come from a block that is not ours.
     */
    virtual void set_bits_per_symbol(int bits_per_symbol) = 0;
};

} // namespace gr::stbc
