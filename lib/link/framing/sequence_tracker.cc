// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/sequence_tracker.h"

namespace gr::stbc::link {
namespace {

// How far apart, in samples, two copies of a frame can be. It is 4 s at 1 MS/s: more than
// any driver buffers, and less than it takes to move a cable and restart a transmitter.
constexpr uint64_t horizon = 1 << 22;
// Enough for a horizon of the shortest frames, which have 800 samples.
constexpr uint32_t remembered = 1 << 13;
// A number that wraps round after a gap of this many frames is taken for a restart.
constexpr uint32_t longest_wrapped_gap = 1 << 16;
// Twice the 100 ppm of clock offset that the receiver follows.
constexpr size_t samples_per_slip = 5000;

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

bool is_recent(const frame_arrival& frame, uint64_t now)
{
    return now < frame.start + horizon;
}

} // namespace

sequence_tracker::sequence_tracker(const frame_layout& layout, link_stats& stats)
    : d_layout(layout), d_stats(stats), d_records(remembered)
{
}

sequence_tracker::record* sequence_tracker::find(uint32_t sequence, uint64_t now)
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
        frame.start + d_layout.pair_length() < first->frame.start + first->frame.length)
        return true;
    for (size_t rx = 0; rx < max_antennas; rx++)
        if (frame.antennas[rx] && d_latest[rx] && is_recent(*d_latest[rx], frame.start) &&
            falls_behind(frame, *d_latest[rx]))
            return false;
    return is_recent(*d_newest, frame.start);
}

bool sequence_tracker::expects(const frame_header& header) const
{
    // A number taken at random is this near once in 30,000 times.
    constexpr uint32_t near = 256;
    return !d_newest || header.sequence < near ||
           steps(d_newest->header.sequence, header.sequence) < near;
}

bool sequence_tracker::open(const frame_arrival& frame)
{
    const bool behind = d_newest && falls_behind(frame, *d_newest);
    const bool late = behind && is_late_copy(frame);
    d_after_drop = false;
    if (!late) {
        if (behind) {
            d_series++;
            d_latest = {};
        } else if (d_newest) {
            count_skipped(frame);
        }
        d_newest = frame;
    }
    for (size_t rx = 0; rx < max_antennas; rx++)
        if (frame.antennas[rx])
            d_latest[rx] = frame;
    d_open = frame;
    if (frame.header.kind != frame_kind::idle) {
        d_first_start = d_first_start.value_or(frame.start);
        d_stats.air_samples = std::max(
            d_stats.air_samples, frame.start + frame.length + d_dropped - *d_first_start);
    }

    const record* first = late ? find(frame.header.sequence, frame.start) : nullptr;
    if (first == nullptr || first->frame.antennas.none() ||
        frame.header.kind == frame_kind::idle)
        return true;
    d_stats.duplicates++;
    if ((first->frame.antennas & frame.antennas).none())
        d_stats.antenna_offset = static_cast<int64_t>(frame.start - first->frame.start) *
                                 (frame.antennas[1] ? 1 : -1);
    return first->result != outcome::ok;
}

void sequence_tracker::count_skipped(const frame_arrival& frame)
{
    const uint32_t skipped = steps(next_number(*d_newest), frame.header.sequence);
    const drop missing = drop_before(frame, skipped);
    d_after_drop = missing.cuts_a_frame;
    d_dropped += d_first_start ? missing.samples : 0;
    // The frame before was then cut short, and not received in error.
    const record* before = find(d_newest->header.sequence, frame.start);
    if (d_after_drop && before != nullptr && before->result == outcome::bad)
        enter({ d_series, before->frame, outcome::lost });
    d_stats.frames_lost += skipped;
    for (uint32_t back = std::min(skipped, remembered); back > 0; back--) {
        record gap{ d_series, { {}, frame.start, 0, {} } };
        gap.frame.header.sequence = steps(back, frame.header.sequence);
        d_records[gap.frame.header.sequence % remembered] = gap;
    }
}

// Some radios drop samples without a word. A header then comes sooner after the one
// before than it can have been sent.
sequence_tracker::drop sequence_tracker::drop_before(const frame_arrival& frame,
                                                     uint32_t skipped) const
{
    const frame_arrival& before = *d_newest;
    // The frames between two that are alike are taken to be alike too.
    const bool alike =
        frame.header.kind == before.header.kind && frame.length == before.length;
    const uint64_t sent =
        before.length + skipped * (alike ? before.length : d_layout.frame_length(0));
    // A start is the middle of the channel's delays, which can move by a prefix.
    const uint64_t slack = d_layout.prefix + sent / samples_per_slip;
    // If it starts just as the other ends, only whole frames are missing.
    const uint64_t end = before.start + before.length;
    const bool adjoins = frame.start + slack >= end && frame.start <= end + slack;
    if ((before.antennas & frame.antennas).none() ||
        frame.start + slack >= before.start + sent)
        return {};
    return { before.start + sent - frame.start, !adjoins };
}

bool sequence_tracker::close(outcome result, const pattern_errors& errors)
{
    const record* first = find(d_open.header.sequence, d_open.start);
    if (first != nullptr && first->frame.antennas.any() && result <= first->result)
        return false;
    // The drop may have reached into this frame's preamble.
    enter(d_after_drop && result == outcome::bad
              ? record{ d_series, d_open, outcome::lost }
              : record{ d_series, d_open, result, errors });
    return true;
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
    d_stats.bits += times * entry.errors.bits;
    d_stats.errors += times * entry.errors.errors;
    d_stats.raw_bits += times * entry.errors.raw_bits;
    d_stats.raw_errors += times * entry.errors.raw_errors;
}

} // namespace gr::stbc::link
