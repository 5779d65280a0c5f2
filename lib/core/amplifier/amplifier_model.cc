// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/common.h"
#include <gnuradio/stbc/amplifier_model.h>
#include <boost/algorithm/string.hpp>
#include <algorithm>
#include <iomanip>
#include <optional>

namespace gr::stbc {
namespace {

//! Saleh's fit to a travelling-wave tube, IEEE Trans. Commun. 29(11), 1981.
constexpr std::array<double, 4> saleh_tube{ 2.1587, 1.1517, 4.0033, 9.1040 };

// Streams stand in for from_chars() and to_chars(), which libc++ long lacked for floating
// point. Unlike std::stod, they can be kept from the user's locale.
std::optional<double> number_in(const std::string& text)
{
    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    double value = 0;
    return stream >> value && stream.eof() ? std::optional(value) : std::nullopt;
}

//! Saved results hold it, so it must stay as to_chars() spells it: the shorter of the
//! two notations that read back exactly, and the fixed one of equals.
std::string shortest_text(double value)
{
    // Scientific notation never needs more characters than this.
    constexpr int most_digits = 24;
    std::string shortest;
    for (const auto notation : { std::fixed, std::scientific })
        for (int digits = 0; digits < most_digits; digits++) {
            std::ostringstream stream;
            stream.imbue(std::locale::classic());
            stream << notation << std::setprecision(digits) << value;
            const std::string text = stream.str();
            if (number_in(text) == value &&
                (shortest.empty() || text.size() < shortest.size()))
                shortest = text;
        }
    return shortest;
}

auto rapp(double smoothness)
{
    require_range("Rapp's smoothness P", smoothness, 0.5, 100);
    return [twice = 2 * smoothness](double r) {
        // Beyond saturation, r to such a power would overflow.
        return complex(std::min(r, 1.0) /
                       std::pow(1 + std::pow(r > 1 ? 1 / r : r, twice), 1 / twice));
    };
}

auto saleh(const std::vector<double>& given)
{
    const double* p = given.empty() ? saleh_tube.data() : given.data();
    require_range("Saleh's A", p[0], 1e-6, 1e6);
    require_range("Saleh's B", p[1], 1e-6, 1e6);
    require_range("Saleh's C", p[2], -1e6, 1e6);
    require_range("Saleh's D", p[3], 0, 1e6);
    // His amplitude peaks at r^2 = 1 / B. A is only a gain, which the units take out.
    return [c = p[2] / p[1], d = p[3] / p[1]](double r) {
        return std::polar(2 * r / (1 + r * r), c * r * r / (1 + d * r * r));
    };
}

} // namespace

amplifier_model::amplifier_model(const std::string& name)
{
    std::vector<std::string> parts;
    boost::split(parts,
                 boost::to_lower_copy(boost::erase_all_copy(name, " ")),
                 [](char c) { return c == ':'; });
    d_name = parts[0];
    std::vector<double> numbers;
    for (size_t i = 1; i < parts.size(); i++)
        if (const auto number = number_in(parts[i]))
            d_name += ":" + shortest_text(numbers.emplace_back(*number));
    const size_t count = numbers.size();
    require(count + 1 == parts.size() &&
                ((parts[0] == "rapp" && count == 1) ||
                 (parts[0] == "saleh" && (count == 0 || count == 4))),
            "unknown amplifier '",
            name,
            "'; choose from rapp:P (such as rapp:3), saleh, saleh:A:B:C:D");
    if (parts[0] == "rapp")
        d_response = rapp(numbers[0]);
    else
        d_response = saleh(numbers);
}

amplifier_model::amplifier_model(const std::vector<double>& input_db,
                                 const std::vector<double>& output_db,
                                 const std::vector<double>& phase_deg)
    : d_name("table")
{
    const size_t rows = input_db.size();
    require_range(
        "the rows of an amplifier's table", static_cast<double>(rows), 2, 10000);
    require(output_db.size() == rows && (phase_deg.empty() || phase_deg.size() == rows),
            "the columns of an amplifier's table differ in length");
    std::vector<double> phases(rows);
    for (size_t i = 0; i < rows; i++) {
        require_range("an amplifier's input, in dB,", input_db[i], -300, 300);
        require_range("an amplifier's output, in dB,", output_db[i], -300, 300);
        require(i == 0 || input_db[i] > input_db[i - 1],
                "an amplifier's inputs must rise from row to row, and row ",
                i + 1,
                " has ",
                input_db[i]);
        if (!phase_deg.empty()) {
            require_range("an amplifier's phase, in degrees,", phase_deg[i], -1e4, 1e4);
            // An analyser wraps its phases at 180 degrees.
            const double before = i > 0 ? phases[i - 1] : 0;
            phases[i] = before + std::remainder(phase_deg[i] * pi / 180 - before, 2 * pi);
        }
    }
    const double peak_db = *std::max_element(output_db.begin(), output_db.end());
    const double unit_db = peak_db - (output_db[0] - input_db[0]);
    d_response = [=, input_db = input_db, output_db = output_db](double r) {
        const double in_db = std::min(unit_db + 20 * std::log10(r), input_db.back());
        if (in_db <= input_db[0])
            return std::polar(r, phases[0]);
        const auto i = static_cast<size_t>(
            std::lower_bound(input_db.begin(), input_db.end(), in_db) - input_db.begin());
        const double back = (input_db[i] - in_db) / (input_db[i] - input_db[i - 1]);
        const auto between = [&](const std::vector<double>& column) {
            return column[i] + back * (column[i - 1] - column[i]);
        };
        return std::polar(std::pow(10, (between(output_db) - peak_db) / 20),
                          between(phases));
    };
}

complex amplifier_model::response(double amplitude) const
{
    require_range("an amplitude", amplitude, 0, 1e100);
    return d_response(amplitude);
}

} // namespace gr::stbc
