// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

namespace gr::stbc {

/*!
 * \brief Measures the BER of a prbs_source's labels, with no reference stream.
 * \ingroup blocks
 *
 * It locks by itself while under a fifth of the bits are wrong, and again after whole
 * labels are lost or repeated. The port "stats" gives a dictionary of locked, slips,
 * bits, errors, ber, window_bits, window_errors, window_ber, uncounted_bits and
 * lost_bits, up to ten times a second and when the stream ends.
 */
class STBC_API prbs_checker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<prbs_checker>; //!< A shared handle.

    /*!
     * \param bits_per_symbol the bits in a label, from 1 to 8
     * \param order as at the prbs_source
     * \param window about how many of the latest bits the window's counts cover
     */
    static sptr make(int bits_per_symbol, int order = 31, int64_t window = 1000000);

    //! Whether it has found the sequence.
    virtual bool locked() const = 0;
    //! How often the sequence has jumped, as when labels are lost.
    virtual uint64_t slips() const = 0;
    //! The bits checked while it was locked.
    virtual uint64_t bits() const = 0;
    //! The wrong bits among them.
    virtual uint64_t errors() const = 0;
    //! The bits that a demodulator has lost, which are not among bits().
    virtual uint64_t lost_bits() const = 0;
    //! The bits in the window, which holds the latest ones.
    virtual uint64_t window_bits() const = 0;
    //! The wrong bits in the window.
    virtual uint64_t window_errors() const = 0;
    //! As ber_sink::reset(). The lock is kept.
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
