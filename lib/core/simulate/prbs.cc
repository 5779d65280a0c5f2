// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simulate/prbs.h"
#include "core/util/volk_ops.h"

namespace gr::stbc {

prbs::prbs(int order, uint64_t state)
    : d_order(static_cast<unsigned>(order)), d_state(state)
{
    constexpr std::array<std::pair<int, unsigned>, 6> taps{
        { { 7, 6 }, { 9, 5 }, { 11, 9 }, { 15, 14 }, { 23, 18 }, { 31, 28 } }
    };
    for (const auto& [length, tap] : taps)
        if (length == order)
            d_tap = tap;
    require(d_tap != 0, "the PRBS order must be 7, 9, 11, 15, 23 or 31, not ", order);
}

uint32_t prbs::next(unsigned bits)
{
    // Up to `tap` bits depend only on bits already made.
    for (unsigned left = bits; left > 0;) {
        const unsigned n = std::min(left, d_tap);
        const uint64_t fresh = d_state >> (d_order - n) ^ d_state >> (d_tap - n);
        d_state = d_state << n | (fresh & ((1U << n) - 1));
        left -= n;
    }
    return static_cast<uint32_t>(d_state & ((1U << bits) - 1));
}

prbs_tracker::prbs_tracker(int order, int bits_per_symbol)
    : d_bits(static_cast<unsigned>(bits_per_symbol)), d_reference(order), d_scout(order)
{
    require_range("bits_per_symbol", bits_per_symbol, 1, 8);
}

void prbs_tracker::push(const uint8_t* labels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const auto label = static_cast<uint8_t>(labels[i] & ((1U << d_bits) - 1));
        if (d_state != state::searching)
            track(label);
        if (d_state != state::locked)
            scout(label);
    }
    d_received += count * d_bits;
}

void prbs_tracker::skip(size_t count)
{
    flush();
    d_seeded = 0;
    const uint64_t bits = uint64_t{ count } * d_bits;
    for (uint64_t done = 0; done < bits && d_state != state::searching; done += 24)
        d_reference.next(static_cast<unsigned>(std::min<uint64_t>(bits - done, 24)));
    d_lost += bits;
}

void prbs_tracker::track(uint8_t label)
{
    const unsigned wrong = label ^ d_reference.next(d_bits);
    d_stretch.add({ d_bits, wrong == 0 ? 0 : ops::count_ones(wrong) });
    if (d_stretch.bits < trial)
        return;
    if (good(d_stretch)) {
        // A slip late in this stretch would not have spoilt it, so it waits for the next.
        d_total.add(d_held);
        d_held = {};
        d_excused = false;
        d_state = state::locked;
    } else if (d_state == state::locked) {
        d_state = state::doubting;
        d_seeded = 0;
    }
    d_held.add(d_stretch);
    d_stretch = {};
}

void prbs_tracker::scout(uint8_t label)
{
    if (d_seeded < d_scout.order() || d_scout.stuck()) {
        d_scout.follow(label, d_bits);
        d_seeded = std::min(d_seeded + d_bits, d_scout.order());
        d_trial = {};
        return;
    }
    d_trial.add({ d_bits, ops::count_ones(label ^ d_scout.next(d_bits)) });
    // A wrongly seeded scout misses rarely at first, so its trial is long, and must go
    // well from start to end.
    if (5 * d_trial.errors > d_trial.bits + 20) {
        d_seeded = 0;
    } else if (d_trial.bits >= 16 * trial) {
        d_slips += d_state == state::doubting && !d_excused ? 1 : 0;
        d_excused = false;
        d_reference = d_scout;
        d_held = d_stretch = {};
        d_state = state::locked;
    }
}

void prbs_tracker::flush()
{
    if (d_state == state::locked && 5 * d_stretch.errors <= d_stretch.bits + 20) {
        d_total.add(d_held);
        d_total.add(d_stretch);
        d_held = d_stretch = {};
    }
}

void prbs_tracker::excuse_jump()
{
    d_held = d_stretch = {};
    d_excused = true;
}

void prbs_tracker::reset()
{
    d_total = d_held = d_stretch = {};
    d_received = d_slips = d_lost = 0;
}

} // namespace gr::stbc
