// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/coded_simulation.h>
#include <gnuradio/sync_block.h>

namespace gr::stbc {

//! What a ber_meter has counted for one code at one SNR.
struct measured_point {
    stbc::code code; //!< the code that was sent
    double snr_db;   //!< as tagged by the channel, or as given
    //! Blocks are counted if there is an LDPC code, and otherwise codewords.
    coded_tally tally;
    uint64_t lost_bits = 0; //!< by a demodulator, and not in the tally
};

/*!
 * \brief Measures a BER curve on a stream: a point, with its interval, for each code and
 * SNR that passes.
 * \ingroup blocks
 *
 * Its inputs are the sent and the decoded labels, aligned. It follows the channel's and
 * the encoder's tags. A second visit to an SNR adds to its point.
 *
 * Errors cluster in a fade, and the intervals allow for that. It learns how long fades
 * last from the channel's tag, and from the correlation of the errors themselves.
 */
class STBC_API ber_meter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<ber_meter>; //!< A shared handle.

    //! Beyond this many points, a new one takes the place of that with the fewest bits.
    static constexpr size_t max_points = 1000;

    /*!
     * \param code the first that is sent
     * \param snr_db the channel's at the start
     * \param coherence the codewords in a fade, if you know it. Only whole fades are then
     *        counted.
     * \param fec if given, the inputs are this code's information bits, one per byte
     */
    static sptr make(const code& code,
                     double snr_db,
                     int64_t coherence = 1,
                     const std::optional<ldpc>& fec = std::nullopt);

    //! In the order of their first visits.
    virtual std::vector<measured_point> points() const = 0;

    //! Needed only for a channel that is not ours. The next 65,536 codewords may then be
    //! of either SNR, and are not counted.
    virtual void set_snr_db(double snr_db) = 0;

    /*!
     * Whether one of our channels has said that it is at the SNR that is being counted.
     * If not, either the channel is not ours, or it and this block were given different
     * SNRs.
     */
    virtual bool snr_confirmed() const = 0;

    //! Drops every point, as ber_sink::reset() clears its counts.
    virtual void reset() = 0;
};

} // namespace gr::stbc
