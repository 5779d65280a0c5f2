// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/marks.h"
#include <utility>

namespace gr::stbc {
namespace {

//! GRC calls the blocks that depend on a variable in no fixed order, so a reset may come
//! just before the change that it is meant for.
constexpr std::chrono::milliseconds same_gesture(500);

uint64_t nanoseconds(moment when)
{
    return static_cast<uint64_t>(
        std::chrono::nanoseconds(when.time_since_epoch()).count());
}

} // namespace

const tag_keys& keys()
{
    static const tag_keys all;
    return all;
}

std::optional<double> fade_span_in(const tag_t& tag)
{
    if (!pmt::eq(tag.key, keys().fade) || !pmt::is_real(tag.value) ||
        !(pmt::to_double(tag.value) >= 1))
        return std::nullopt;
    return std::min(pmt::to_double(tag.value), 1e15); // No run is that long.
}

std::optional<bool> loss_in(const tag_t& tag)
{
    if (!pmt::eq(tag.key, keys().lost) || !pmt::is_uint64(tag.value))
        return std::nullopt;
    return pmt::to_uint64(tag.value) > 0;
}

pmt::pmt_t mark_of(moment asked) { return pmt::from_uint64(nanoseconds(asked)); }

void marked_number::set(double value)
{
    const std::lock_guard lock(d_mutex);
    d_value = value;
    d_asked = now();
}

double marked_number::get() const
{
    const std::lock_guard lock(d_mutex);
    return d_value;
}

void marked_number::start()
{
    const std::lock_guard lock(d_mutex);
    d_last_read = d_last_read.value_or(d_value);
}

marked_number::reading marked_number::read()
{
    const std::lock_guard lock(d_mutex);
    if (std::exchange(d_last_read, d_value).value_or(d_value) == d_value)
        return { d_value, std::nullopt };
    return { d_value, mark_of(d_asked) };
}

void restart_rule::note_reset() { d_covered = nanoseconds(now() + same_gesture); }

bool restart_rule::restarts(const tag_t& tag) const
{
    return pmt::eq(tag.key, keys().mark) &&
           (d_every ||
            (pmt::is_uint64(tag.value) && pmt::to_uint64(tag.value) <= d_covered));
}

} // namespace gr::stbc
