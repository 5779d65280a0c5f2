// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include <cmath>
#include <cstdint>
#include <stdexcept>

namespace gr::stbc::sim {

std::string device_arguments::text(const std::string& key, const std::string& usual) const
{
    return has(key) ? values.at(key) : usual;
}

double device_arguments::number(const std::string& key, double usual) const
{
    if (!has(key))
        return usual;
    const char* word = values.at(key).c_str();
    char* end = nullptr;
    const double value = std::strtod(word, &end);
    if (end == word || *end != 0 || !(std::abs(value) < 1e15))
        throw std::invalid_argument(key + " must be a number, not '" + word + "'");
    return value;
}

size_t device_arguments::position(const std::string& key) const
{
    return has(key) ? static_cast<size_t>(std::abs(number(key, 0))) : SIZE_MAX;
}

settings_log::settings_log(const device_arguments& arguments, const std::string& side)
{
    if (arguments.has("air"))
        d_file.open(arguments.text("air") + "." + side);
    d_file.precision(12);
}

} // namespace gr::stbc::sim
