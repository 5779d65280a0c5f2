// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <gnuradio/sync_block.h>

// The blocks that stbc.link puts beside gr-uhd's and gr-soapy's. They are exported for
// the Python module alone.
namespace gr::stbc {

/*!
 * Listens, on its port "events", to a usrp_sink's "async_msgs".
 *
 * usrp_sink ends its burst without waiting, and the samples still in the radio are lost
 * when the program ends. This block's stop() waits for the burst's ACK, so the
 * flowgraph's wait() does too.
 */
class STBC_API burst_monitor : virtual public gr::block
{
public:
    //! `timeout` is how many seconds stop() waits for a radio that sends no ACK.
    static std::shared_ptr<burst_monitor> make(double timeout);

    //! Whether the burst is acknowledged within `seconds`. Not for a running flowgraph.
    virtual bool await_ack(double seconds) = 0;
    //! Reports of underflows, and of late or lost packets, since the flowgraph started.
    virtual uint64_t dropouts() const = 0;
};

/*!
 * Passes two antennas on, and when they end adds zeros until the radio must have sent
 * them. SoapySDR's drivers discard their queue on closing, and some send no partial
 * buffer.
 */
class STBC_API transmit_drain : virtual public gr::block
{
public:
    static std::shared_ptr<transmit_drain> make(double rate);
};

//! Keeps the latest samples of one or two antennas.
class STBC_API sample_tap : virtual public gr::sync_block
{
public:
    static std::shared_ptr<sample_tap> make(int antennas, size_t length);

    //! Up to `length` of each antenna, oldest first.
    virtual std::vector<std::vector<gr_complex>> latest() const = 0;
};

} // namespace gr::stbc
