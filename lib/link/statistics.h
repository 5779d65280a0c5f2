// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/stbc/link_stats.h>
#include <algorithm>
#include <optional>

namespace gr::stbc::link {

//! Calls visit(key, value) for each statistic, with its key in messages and in Python.
template <class Visit>
void for_each_statistic(const link_stats& s, Visit visit)
{
    visit("frames_ok", s.frames_ok);
    visit("frames_bad", s.frames_bad);
    visit("frames_lost", s.frames_lost);
    visit("bad_headers", s.bad_headers);
    visit("overflows", s.overflows);
    visit("bits", s.bits);
    visit("errors", s.errors);
    visit("samples", s.samples);
    visit("snr_db", s.snr_db);
    visit("carrier_offset", s.carrier_offset);
    visit("condition_db", s.condition_db);
    visit("duplicates", s.duplicates);
    visit("antenna_offset", s.antenna_offset);
    visit("raw_bits", s.raw_bits);
    visit("raw_errors", s.raw_errors);
    visit("payload_bytes", s.payload_bytes);
    visit("air_samples", s.air_samples);
    visit("spur_frequency", s.spur_frequency);
    visit("spur_db", s.spur_db);
    visit("transmitter_changes", s.transmitter_changes);
    visit("echo_db", s.echo_db);
    visit("evm_db", s.evm_db);
    visit("frames_hopeless", s.frames_hopeless);
    visit("load", s.load);
}

//! A sentence for the user.
inline std::string echo_warning(double echo_db)
{
    return join_text("the channel is not flat: echoes at ",
                     std::lround(echo_db),
                     " dB are most of the noise. Lower the sample rate, or use OFDM");
}

//! The place from which a receiver's counts are reported.
class stats_origin
{
public:
    void move_to(const link_stats& totals) { d_origin = totals; }

    /*!
     * For a change in the signal at the newest sample. Lost frames are counted only when
     * the next is heard, so the counts stay at 0 until a frame has begun after this
     * place.
     */
    void move_to_next_frame(const link_stats& totals)
    {
        d_origin = totals;
        d_awaited = static_cast<int64_t>(totals.samples);
    }

    //! `totals` include that frame.
    void note_frame(int64_t start, const link_stats& totals)
    {
        if (d_awaited && start >= *d_awaited) {
            d_origin = totals;
            d_awaited.reset();
        }
    }

    //! The readings and `samples` are left as they are.
    link_stats since(link_stats totals) const
    {
        for (const auto count : { &link_stats::frames_ok,
                                  &link_stats::frames_bad,
                                  &link_stats::frames_lost,
                                  &link_stats::frames_hopeless,
                                  &link_stats::bits,
                                  &link_stats::errors,
                                  &link_stats::raw_bits,
                                  &link_stats::raw_errors,
                                  &link_stats::payload_bytes,
                                  &link_stats::air_samples })
            // A count can fall, when a frame moves to another.
            totals.*count -=
                d_awaited ? totals.*count : std::min(totals.*count, d_origin.*count);
        for (const auto count : { &link_stats::bad_headers,
                                  &link_stats::overflows,
                                  &link_stats::duplicates,
                                  &link_stats::transmitter_changes })
            totals.*count -= std::min(totals.*count, d_origin.*count);
        return totals;
    }

private:
    link_stats d_origin;
    std::optional<int64_t> d_awaited;
};

} // namespace gr::stbc::link
