// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::stbc {

/*!
 * A link receiver's running counts. Idle frames are in none of them. Each frame is
 * counted once, but may move to another count when a later header tells more about it.
 */
struct link_stats {
    uint64_t frames_ok = 0;  //!< passed their CRC
    uint64_t frames_bad = 0; //!< arrived whole and failed it
    //! Frames skipped in the numbering, cut short, or of an unknown code.
    uint64_t frames_lost = 0;
    uint64_t bad_headers = 0; //!< preambles whose header was corrupt or not understood
    uint64_t overflows = 0;   //!< gaps, which rx_time tags have shown
    uint64_t bits = 0;        //!< of the test pattern, in frames ok and bad
    uint64_t errors = 0;      //!< wrong bits among them
    uint64_t samples = 0;     //!< per antenna

    //! Of the latest frame of any kind, and NaN before the first, as the next two are.
    double snr_db = NAN;
    double carrier_offset = NAN; //!< cycles per sample
    double condition_db = NAN;   //!< the channel's condition number

    uint64_t duplicates = 0; //!< second copies of a frame, which are not counted again
    //! Samples by which antenna 1 lags antenna 0, if duplicates have shown that it does.
    int64_t antenna_offset = 0;

    uint64_t raw_bits = 0;   //!< coded bits of the test pattern, in frames of version 2
    uint64_t raw_errors = 0; //!< those that were wrong before LDPC decoding

    // Goodput is the first of these over the second.
    uint64_t payload_bytes = 0; //!< in frames that passed their CRC
    //! Samples from the first numbered frame's start to the last one's end.
    uint64_t air_samples = 0;

    //! Of the spur that was found last, in cycles per sample. NaN if none has been.
    double spur_frequency = NAN;
    double spur_db = NAN; //!< its power above the signal's; NaN until a frame is heard

    //! How often the frames have gone back to another transmitter's numbering.
    uint64_t transmitter_changes = 0;

    //! On a single carrier, the power of echoes over the signal's in recent frames. NaN
    //! unless they are most of the noise.
    double echo_db = NAN;

    //! The error vector magnitude of a recent frame whose bits are known: one of the
    //! pattern, or one that passed its CRC. It is measured only while the port "stats" is
    //! connected.
    double evm_db = NAN;

    //! Bad frames that were not decoded, since their channel could not carry them. See
    //! link_rx::set_full_effort().
    uint64_t frames_hopeless = 0;

    //! The share of the last half second that the receiver needed for a radio's samples.
    //! Near 1 and above, it cannot keep up. NaN unless an rx_rate tag has given their
    //! rate.
    double load = NAN;
};

} // namespace gr::stbc
