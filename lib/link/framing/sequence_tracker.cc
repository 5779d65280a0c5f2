// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/sequence_tracker.h"
#include <algorithm>
#include <utility>

namespace gr::stbc::link {
namespace {

// How far apart, in samples, two copies of a frame can be. It is 4 s at 1 MS/s: more than
// any driver buffers, and less than it takes to move a cable and restart a transmitter.
constexpr int64_t horizon = 1 << 22;
// Enough for a horizon of the shortest frames, which have 800 samples.
constexpr uint32_t remembered = 1 << 13;
// A number that wraps round after a gap of this many frames is taken for a restart.
constexpr uint32_t longest_wrapped_gap = 1 << 16;
// Twice the 100 ppm of clock offset that the receiver follows.
constexpr int64_t samples_per_slip = 5000;

uint32_t steps(uint32_t from, uint32_t to) { return (to - from) % sequence_modulus; }

uint32_t next_number(const frame_arrival& frame)
{
    const frame_header& header = frame.header;
    return (header.sequence + (header.kind == frame_kind::idle ? 0 : 1)) %
           sequence_modulus;
}

//! Whether `frame` has a lower number than the one that should follow `earlier`.
bool falls_behind(const frame_arrival& frame, const frame_arrival& earlier)
{
    const uint32_t number = frame.header.sequence, expected = next_number(earlier);
    return number < expected ? steps(expected, number) >= longest_wrapped_gap
                             : number > expected && steps(number, expected) <= remembered;
}

bool is_recent(const frame_arrival& frame, int64_t now)
{
    return now < frame.start + horizon;
}

} // namespace

sequence_tracker::sequence_tracker(frame_scale scale, link_stats& stats)
    : d_scale(scale), d_stats(stats), d_records(remembered)
{
}

sequence_tracker::record* sequence_tracker::find(uint32_t sequence, int64_t now)
{
    record& entry = d_records[sequence % remembered];
    const bool known = entry.series == d_series &&
                       entry.frame.header.sequence == sequence &&
                       is_recent(entry.frame, now);
    return known ? &entry : nullptr;
}

bool sequence_tracker::is_late_copy(const frame_arrival& frame)
{
    // An echo overlaps the frame that it repeats, on the same antennas.
    const record* first = find(frame.header.sequence, frame.start);
    if (first != nullptr &&
        frame.start + d_scale.shortest / 4 < first->frame.start + first->frame.length)
        return true;
    for (size_t rx = 0; rx < max_antennas; rx++)
        if (frame.antennas[rx] && d_latest[rx] && is_recent(*d_latest[rx], frame.start) &&
            falls_behind(frame, *d_latest[rx]))
            return false;
    return is_recent(*d_newest, frame.start);
}

//! Whether there was time to send the frames that are numbered between them.
bool sequence_tracker::could_follow(const frame_arrival& frame,
                                    const frame_arrival& before) const
{
    const int64_t skipped = steps(next_number(before), frame.header.sequence);
    return before.length + skipped * d_scale.shortest <=
           frame.start - before.start + d_scale.tolerance;
}

bool sequence_tracker::is_from_other_transmitter(const frame_arrival& frame) const
{
    const auto distance = [&](const frame_arrival& before) {
        return steps(next_number(before), frame.header.sequence);
    };
    return d_other && is_recent(d_other->newest, frame.start) &&
           could_follow(frame, d_other->newest) && !could_follow(frame, *d_newest) &&
           distance(d_other->newest) < distance(*d_newest);
}

void sequence_tracker::change_transmitter()
{
    d_stats.transmitter_changes++;
    d_stats.frames_lost -= std::min(d_stats.frames_lost, d_other->lost);
    d_dropped -= d_other->dropped;
    d_newest = std::exchange(d_other, other_series{ *d_newest })->newest;
}

bool sequence_tracker::count(const frame_arrival& frame,
                             outcome result,
                             const pattern_errors& errors)
{
    d_verdict = {};
    bool behind = d_newest && falls_behind(frame, *d_newest);
    const bool late = behind && is_late_copy(frame);
    const bool other = !late && is_from_other_transmitter(frame);
    if (other || (behind && !late)) {
        d_series++;
        d_latest = {};
    }
    if (other) {
        change_transmitter();
        behind = false;
    } else if (behind && !late) {
        d_other = { *d_newest };
    }
    // A drop may have reached into this frame's preamble.
    if (d_newest && !behind && count_skipped(frame, *d_newest) && result == outcome::bad)
        result = outcome::lost;
    d_verdict.result = result;
    if (!late)
        d_newest = frame;
    for (size_t rx = 0; rx < max_antennas; rx++)
        if (frame.antennas[rx])
            d_latest[rx] = frame;
    if (frame.header.kind == frame_kind::idle)
        return true;
    d_lengths.push_back(frame.length);
    d_first_start = d_first_start.value_or(frame.start);
    d_stats.air_samples = std::max<int64_t>(
        d_stats.air_samples, frame.start + frame.length + d_dropped - *d_first_start);

    const record* first = find(frame.header.sequence, frame.start);
    if (first != nullptr && first->frame.antennas.any()) {
        d_stats.duplicates += late ? 1 : 0;
        if (late && (first->frame.antennas & frame.antennas).none())
            d_stats.antenna_offset =
                (frame.start - first->frame.start) * (frame.antennas[0] ? -1 : 1);
        if (result <= first->result)
            return false;
    }
    enter(
        { d_series, frame, result, result == outcome::lost ? pattern_errors{} : errors });
    return true;
}

//! Returns whether a drop of samples between the two frames has cut into either.
bool sequence_tracker::count_skipped(const frame_arrival& frame,
                                     const frame_arrival& before)
{
    const uint32_t skipped = steps(next_number(before), frame.header.sequence);
    // Some radios drop samples without a word. A header then comes sooner after the one
    // before than it can have been sent. Frames between two that are alike are taken to
    // be alike too, unless shorter ones have been taking turns with them.
    const bool alike =
        frame.header.kind == before.header.kind && frame.length == before.length;
    const int64_t sent =
        before.length +
        skipped * (alike && frame.header.kind != frame_kind::idle && !d_lengths.empty()
                       ? *std::min_element(d_lengths.begin(), d_lengths.end())
                       : d_scale.shortest);
    const int64_t apart = frame.start - before.start;
    const int64_t slack = d_scale.tolerance + sent / samples_per_slip;
    const bool dropped = (before.antennas & frame.antennas).any() && apart + slack < sent;
    // If it starts just as the other ends, only whole frames are missing.
    const bool cuts = dropped && std::abs(apart - before.length) >
                                     d_scale.tolerance + before.length / samples_per_slip;
    const int64_t missing = dropped && d_first_start ? sent - apart : 0;
    d_dropped += missing;
    if (dropped && !could_follow(frame, before))
        d_other = { before, skipped, missing };
    const record* last = find(before.header.sequence, frame.start);
    d_verdict.skipped = skipped;
    d_verdict.dropped = dropped;
    d_verdict.cut_earlier = cuts && last != nullptr && last->result == outcome::bad;
    if (d_verdict.cut_earlier)
        enter({ d_series, last->frame, outcome::lost });

    d_stats.frames_lost += skipped;
    for (uint32_t back = std::min(skipped, remembered); back > 0; back--) {
        record gap{ d_series, { {}, frame.start, 0, {} } };
        gap.frame.header.sequence = steps(back, frame.header.sequence);
        d_records[gap.frame.header.sequence % remembered] = gap;
    }
    return cuts;
}

//! Counts a frame, in place of whatever it was counted as before.
void sequence_tracker::enter(const record& entry)
{
    const uint32_t sequence = entry.frame.header.sequence;
    if (const record* old = find(sequence, entry.frame.start))
        tally(*old, -1);
    tally(entry, 1);
    d_records[sequence % remembered] = entry;
}

void sequence_tracker::tally(const record& entry, int sign)
{
    const auto times = static_cast<uint64_t>(sign);
    const bool ok = entry.result == outcome::ok;
    (ok                             ? d_stats.frames_ok
     : entry.result == outcome::bad ? d_stats.frames_bad
                                    : d_stats.frames_lost) += times;
    d_stats.payload_bytes += ok ? times * entry.frame.header.length : 0;
    d_stats.frames_hopeless += entry.errors.hopeless ? times : 0;
    d_stats.bits += times * entry.errors.bits;
    d_stats.errors += times * entry.errors.errors;
    d_stats.raw_bits += times * entry.errors.raw_bits;
    d_stats.raw_errors += times * entry.errors.raw_errors;
}

} // namespace gr::stbc::link
