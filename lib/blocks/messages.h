// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <pmt/pmt.h>
#include <chrono>
#include <functional>
#include <initializer_list>
#include <optional>

namespace gr::stbc {

using dictionary_entries = std::initializer_list<std::pair<const char*, pmt::pmt_t>>;

//! A dictionary that lists its entries, whose keys must differ, in the order given.
pmt::pmt_t make_dictionary(dictionary_entries entries);

//! errors / bits as a double; 0 with no bits.
double error_rate(uint64_t errors, uint64_t bits);

/*!
 * Passes `set` the number in a message: bare, last in a pair, or under `key` in a
 * dictionary. If there is none, or `set` throws, it logs why and carries on.
 */
void apply_number(const pmt::pmt_t& message,
                  const pmt::pmt_t& key,
                  gr::logger& log,
                  const std::function<void(double)>& set);

//! The name under `key`, if `message` is a dictionary that has one.
//! \throws std::invalid_argument if it has something else there.
std::optional<std::string> name_in(const pmt::pmt_t& message, const char* key);

//! The memory that a payload takes in a queue, with its vector and the allocator's share.
inline size_t queued_size(const std::vector<uint8_t>& payload)
{
    return payload.size() + 64;
}

//! Paces reports to what a person can read.
class report_timer
{
public:
    bool due()
    {
        const auto now = std::chrono::steady_clock::now();
        if (now < d_next)
            return false;
        d_next = now + std::chrono::milliseconds(100);
        return true;
    }

private:
    std::chrono::steady_clock::time_point d_next;
};

} // namespace gr::stbc
