// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "core/util/common.h"

namespace gr::stbc {

pmt::pmt_t make_dictionary(dictionary_entries entries)
{
    pmt::pmt_t dictionary = pmt::make_dict();
    for (auto entry = std::rbegin(entries); entry != std::rend(entries); ++entry)
        dictionary = pmt::acons(pmt::mp(entry->first), entry->second, dictionary);
    return dictionary;
}

double error_rate(uint64_t errors, uint64_t bits)
{
    return bits == 0 ? 0 : static_cast<double>(errors) / static_cast<double>(bits);
}

std::optional<std::string> name_in(const pmt::pmt_t& message, const char* key)
{
    // Not pmt::dict_ref(), which throws on some pairs that pmt::is_dict() accepts.
    for (pmt::pmt_t rest = message; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (const pmt::pmt_t entry = pmt::car(rest);
            pmt::is_pair(entry) && pmt::eq(pmt::car(entry), pmt::mp(key))) {
            require(pmt::is_symbol(pmt::cdr(entry)), "its ", key, " is not a name");
            return pmt::symbol_to_string(pmt::cdr(entry));
        }
    return std::nullopt;
}

void apply_number(const pmt::pmt_t& message,
                  const pmt::pmt_t& key,
                  gr::logger& log,
                  const std::function<void(double)>& set)
{
    try {
        pmt::pmt_t value = message;
        if (pmt::is_pair(message) && pmt::is_number(pmt::cdr(message)))
            value = pmt::cdr(message);
        else if (pmt::is_dict(message))
            value = pmt::dict_ref(message, key, message);
        if (!pmt::is_real(value) && !pmt::is_integer(value))
            throw std::invalid_argument("it is not a real number");
        set(pmt::to_double(value));
    } catch (const std::exception& error) {
        log.warn("ignored {:s} {:s}: {:s}",
                 pmt::symbol_to_string(key),
                 pmt::write_string(message),
                 error.what());
    }
}

} // namespace gr::stbc
