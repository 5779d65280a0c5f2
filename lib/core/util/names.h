// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <boost/algorithm/string/join.hpp>

namespace gr::stbc {

//! A name without case or punctuation and with its number last: "16-QAM" gives "qam16".
std::string name_key(const std::string& name);

template <class Table>
std::vector<std::string> names_in(const Table& table)
{
    std::vector<std::string> names;
    names.reserve(std::size(table));
    for (const auto& row : table)
        names.emplace_back(row.name);
    return names;
}

//! The row with that `name` or `alias`, or an error that lists the choices.
template <class Table>
const auto& find_named(const Table& table, const char* kind, const std::string& name)
{
    const std::string key = name_key(name);
    for (const auto& row : table)
        if (key == name_key(row.name) || (row.alias && key == name_key(row.alias)))
            return row;
    throw std::invalid_argument(join_text("unknown ",
                                          kind,
                                          " '",
                                          name,
                                          "'; choose from ",
                                          boost::join(names_in(table), ", ")));
}

} // namespace gr::stbc
