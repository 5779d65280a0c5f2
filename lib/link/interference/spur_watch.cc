// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/spur_watch.h"
#include <algorithm>
#include <utility>

namespace gr::stbc::link {

//! In units of one subcarrier's noise. The FFT multiplies amplitudes by its length.
double spur_watch::power_on_subcarriers(const spur& s) const
{
    double power = 0;
    for (Index rx = 0; rx < d_weight.size(); rx++)
        power += std::norm(complex(s.amplitude[rx]) *
                           (d_weight[rx] * static_cast<double>(d_layout.fft_len)));
    return power;
}

// Short frames repeat enough to make lines of their own, and to cancel one would add a
// spur. The training tells them apart, since a true spur is part of its noise.
bool spur_watch::is_foreign(const spur& s, bool heard) const
{
    // A frame's line has one subcarrier's power at most, and it takes more than this to
    // hide frames.
    constexpr double least_blind_share = 0.05;
    return heard ? !d_noise.rules_out(s.frequency - d_carrier_offset,
                                      power_on_subcarriers(s))
                 : s.share > least_blind_share;
}

bool spur_watch::search(sample_buffer& samples, bool within_frame)
{
    // This costs a link that works about 1% of its time.
    constexpr size_t windows_between_searches = 32;
    if (room(samples) != spur_search::window ||
        samples.end() < d_stream_start + spur_search::window)
        return false;
    const bool heard = std::exchange(d_heard, false) || within_frame;
    const bool working = heard && !d_suspected;
    if (working && ++d_windows < windows_between_searches)
        return false;
    d_windows = 0;
    d_suspected = false;
    for (bool found = false;; found = true) {
        const auto next = d_search.find(samples, samples.end() - spur_search::window);
        if (!next || !is_foreign(*next, heard) || !d_canceller.adopt(samples, *next))
            return found;
        report();
    }
}

bool spur_watch::note_header(const channel_report& frame)
{
    d_heard = true;
    d_weight = frame.weight;
    d_signal = frame.signal_power();
    d_carrier_offset = frame.carrier_offset;
    const bool is_new = d_noise.add(frame);
    d_suspected |= is_new;
    report();
    return is_new;
}

void spur_watch::report()
{
    if (const std::optional<spur> strong = d_canceller.strongest()) {
        d_last.frequency = strong->frequency;
        d_last.power_db =
            d_signal > 0
                ? 10 * std::log10(std::clamp(
                           power_on_subcarriers(*strong) / d_signal, 1e-20, 1e20))
                : NAN;
    } else if (const std::optional<spur_reading> weak = d_noise.spur(d_carrier_offset)) {
        d_last = *weak;
    }
}

void spur_watch::end_stream(uint64_t position)
{
    d_canceller.forget();
    d_stream_start = position;
    d_suspected = true;
}

} // namespace gr::stbc::link
