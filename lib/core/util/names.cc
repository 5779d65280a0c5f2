// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/names.h"
#include <cctype>

namespace gr::stbc {

std::string name_key(const std::string& name)
{
    std::string letters, number;
    bool in_number = false;
    for (const char raw : name) {
        const auto c = static_cast<unsigned char>(raw);
        const bool digit = std::isdigit(c) != 0;
        // Two numbers stay two, so that "1-qam6" is not "qam16".
        if (digit && !in_number && !number.empty())
            number += ',';
        if (digit)
            number += raw;
        else if (c != '-' && c != '_' && c != ' ')
            letters += static_cast<char>(std::tolower(c));
        in_number = digit;
    }
    return letters + number;
}

} // namespace gr::stbc
