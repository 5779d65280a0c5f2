// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/link_stats.h>

namespace gr::stbc {

/*!
 * \brief Receives link_tx's frames on one or two antennas.
 * \ingroup stbc
 *
 * Its message ports:
 * - "pdus": each data frame that passes its CRC.
 * - "frames": a dictionary for every frame, with SNR, offsets, channel and conditioning.
 * - "stats": link_stats and the latest SNR, up to ten times a second and at the end.
 * - "constellation" and "channel": PDUs for Qt sinks to draw, up to ten times a second.
 */
class STBC_API link_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_rx>;

    //! `codes` lists any with the user's own points, r or matrices. Named ones are known.
    static sptr make(int n_rx = 2, int fft_len = 64, const std::vector<code>& codes = {});

    virtual link_stats stats() const = 0;

    /*!
     * From now on, also keeps each payload of the port "pdus" for take_pdus(). A message
     * queue grows without limit behind a slow reader. Here the receiver waits instead,
     * once about a megabyte is kept.
     */
    virtual void keep_pdus() = 0;
    //! The payloads kept since the last call, oldest first.
    virtual std::vector<std::vector<uint8_t>> take_pdus() = 0;
};

} // namespace gr::stbc
