// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc {

/*!
 * \brief Finds a modulator's timing, carrier, clock and channel on one to four antennas.
 * \ingroup blocks
 *
 * Its outputs are a rayleigh_channel's: two samples of each antenna for a codeword, and
 * then the channel, whose port may stay open. In each frame the channel has unit mean
 * power and the noise is white, with the variance in a tag "noise_var".
 *
 * Codeword n of the output is codeword n of the modulator's input. Those that were not
 * heard are zeros, from a tag "stbc_lost" with their count to one with 0.
 *
 * The port "stats" gives a dictionary of the counts and the latest frame's readings, up
 * to ten times a second and when the stream ends.
 */
class STBC_API demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demodulator>; //!< A shared handle.

    /*!
     * \param form as at the modulator
     * \param n_rx receive antennas: 1 to 4
     * \param codes any with your own points, r or matrices, if a running chain is to
     * switch to them. Named ones are known.
     */
    static sptr
    make(const waveform& form = {}, int n_rx = 2, const std::vector<code>& codes = {});

    //! The codewords so far, lost or not.
    virtual uint64_t codewords() const = 0;
    //! The lost ones among them.
    virtual uint64_t lost() const = 0;
    //! Of the latest frame, over the whole sampled band. NaN before the first.
    virtual double snr_db() const = 0;
};

} // namespace gr::stbc
