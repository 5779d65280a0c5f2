// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::stbc {

//! A link receiver's running counts. Idle frames are in none of them.
struct link_stats {
    uint64_t frames_ok = 0;  //!< passed their CRC
    uint64_t frames_bad = 0; //!< arrived whole and failed it
    uint64_t frames_lost =
        0; //!< skipped in the numbering, cut short, or of an unknown code
    uint64_t bad_headers = 0; //!< preambles whose header was corrupt or not understood
    uint64_t overflows = 0;   //!< rx_time tags after the first sample
    uint64_t bits = 0;        //!< of the test pattern, in frames ok and bad
    uint64_t errors = 0;      //!< wrong bits among them
    uint64_t samples = 0;     //!< per antenna

    // From the latest frame of any kind, and NaN before the first.
    double snr_db = NAN;
    double carrier_offset = NAN; //!< cycles per sample
    double condition_db = NAN;
};

} // namespace gr::stbc
