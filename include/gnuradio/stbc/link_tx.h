// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/waveform.h>
#include <gnuradio/sync_block.h>

namespace gr::stbc {

/*!
 * \brief Sends PDUs, or a test pattern, as frames on two antennas.
 * \ingroup blocks
 *
 * The port "pdus" takes PDUs of up to 4096 bytes. One that is longer, is not of bytes, or
 * finds the queue full is logged, counted and dropped. The stream ends, after
 * the queue, when close() is called or a block that feeds the port finishes. The
 * block is then open again for another run, and its counts and numbering carry on.
 *
 * The port "scheme" takes a dictionary with any of the names "code", "constellation" and
 * "fec", as link_rx's port "advice" gives. It acts as set_scheme() does. GNU Radio does
 * not say which port a block fed when it finishes, so one that feeds this port ends the
 * stream too.
 */
class STBC_API link_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<link_tx>; //!< A shared handle.
    //! The most bytes in a PDU.
    static constexpr size_t max_pdu = 4096;
    //! The most schemes that can take turns.
    static constexpr size_t max_turns = 16;

    /*!
     * \brief A transmitter of uncoded frames, which are of format version 1.
     *
     * \param code Any. A receiver needs to be given only one that is not a named code on
     *             a named constellation with its best r.
     * \param fill What to send while no PDU waits: "idle" frames, "pattern" frames for
     *             measuring BER, or "none", which stops the stream and suits no radio.
     * \param fft_len 64 or 128, as at the receiver.
     * \param peak No sample's magnitude exceeds this, which is from 1e-6 to 1. Each
     *             antenna's rms is a quarter of it.
     * \param pattern_bytes The length of a pattern frame, from 1 to max_pdu.
     * \throws std::invalid_argument for a parameter out of range.
     */
    static sptr make(const code& code,
                     const std::string& fill = "idle",
                     int fft_len = 64,
                     double peak = 0.7,
                     int pattern_bytes = 1500);

    /*!
     * \brief The same with error correction, in frames of format version 2.
     *
     * `fec` is the LDPC code's rate: "1/2", "2/3", "3/4" or "5/6". With "none" the
     * frames are uncoded.
     */
    static sptr make(const code& code,
                     const std::string& fill,
                     int fft_len,
                     double peak,
                     int pattern_bytes,
                     const std::string& fec);

    //! The same on any waveform.
    static sptr make(const code& code,
                     const std::string& fill,
                     const waveform& form,
                     double peak = 0.7,
                     int pattern_bytes = 1500,
                     const std::string& fec = "none");

    //! Queues a payload, as the port would. Throws std::invalid_argument if it cannot.
    virtual void send(const std::vector<uint8_t>& payload) = 0;
    //! Ends the stream once the queue has been sent.
    virtual void close() = 0;
    //! Closes by itself once this many frames of a run have begun.
    virtual void close_after(uint64_t frames) = 0;

    //! Samples per antenna in a frame of this many bytes.
    virtual size_t frame_length(size_t bytes) const = 0;
    //! Samples per antenna so far.
    virtual uint64_t samples() const = 0;

    //! Data and pattern frames begun.
    virtual uint64_t frames() const = 0;
    //! PDUs that are waiting.
    virtual uint64_t queued() const = 0;
    //! PDUs that were refused.
    virtual uint64_t dropped() const = 0;

    //! Discards the queue and closes. The frame that has begun is finished.
    virtual void abort() = 0;

    /*!
     * With the fill "none", zeros follow a frame once no other has come for this many
     * seconds, to push its end through any filter on the way. The default is 0.05. With
     * infinity, frames are always back to back.
     */
    virtual void set_flush_delay(double seconds) = 0;

    //! Changes the code and the rate from the next frame on, even while it runs.
    virtual void set_scheme(const code& code, const std::string& fec) = 0;
    //! Changes only the code.
    virtual void set_code(const code& code) = 0;
    //! Changes only the rate.
    virtual void set_fec(const std::string& fec) = 0;
    //! The code of the next frame.
    virtual code next_code() const = 0;
    //! The rate of the next frame, or "none".
    virtual std::string fec() const = 0;

    /*!
     * Makes the pattern's frames take turns among these codes, each with its rate. Frame
     * number n has turn n modulo their count. Data frames keep the usual scheme, and with
     * an empty list so does the pattern.
     */
    virtual void set_turns(const std::vector<std::pair<code, std::string>>& turns) = 0;
    //! Sends this many more pattern frames once no PDU waits, whatever the fill.
    virtual void send_pattern(uint64_t frames) = 0;

    /*!
     * The most PDUs that may wait, which bounds the delay under an overload. It starts at
     * 0, which means no limit but the 64 MiB that always holds.
     */
    virtual void set_queue_limit(int64_t pdus) = 0;
};

} // namespace gr::stbc
