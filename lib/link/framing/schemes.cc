// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/schemes.h"
#include "core/codes/code_table.h"
#include "core/codes/constellation_table.h"
#include "core/util/names.h"
#include <gnuradio/stbc/design.h>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <algorithm>

namespace gr::stbc::link {
namespace {

uint32_t fingerprint(const code& code)
{
    boost::crc_ccitt_type crc;
    const auto add = [&](complex value) {
        for (const double part : { value.real(), value.imag() }) {
            // The offset keeps round numbers away from where rounding could go either
            // way.
            uint8_t bytes[2];
            boost::endian::store_big_s16(
                bytes, static_cast<int16_t>(std::floor(part * 256 + 0.3183)));
            crc.process_bytes(bytes, 2);
        }
    };
    for (const complex& point : code.constellation().exact_points())
        add(point);
    for (const auto& matrices : code.dispersion())
        for (const matrix2& matrix : matrices)
            std::for_each(matrix.begin(), matrix.end(), add);
    return crc.checksum();
}

//! Finding these takes up to a third of a second, which would overflow a radio. A test
//! holds them to optimise_r(), which is quick for the other named points.
constexpr std::pair<std::string_view, complex> known_r[] = {
    { "psk16", { 0.8597699061903765, 0.510681611583373 } },
    { "apsk16", { 0.8293616416260089, 0.5587121507533298 } },
    { "apsk32", { 0.9963087887977271, 0.08584169944966019 } },
};

complex best_r(const constellation& named_points)
{
    for (const auto& [name, r] : known_r)
        if (name == named_points.name())
            return r;
    return optimise_r(named_points).r;
}

template <class Table>
const char* name_with_id(const Table& table, uint32_t id)
{
    for (const auto& row : table)
        if (row.id == id)
            return row.name;
    return nullptr;
}

} // namespace

uint32_t scheme_id(const code& code)
{
    const constellation& points = code.constellation();
    if (code.name() == "custom" || points.name() == "custom" ||
        (code.r() != 0.0 && std::abs(code.r() - best_r(points)) > 1e-9))
        return fingerprint(code);
    return uint32_t{ find_named(code_table(), "code", code.name()).id } << 16 | uint32_t{
        find_named(constellation_table(), "constellation", points.name()).id
    } << 8;
}

code named_code(const std::string& name, const std::string& points_name)
{
    const constellation points(points_name);
    const bool has_r = find_named(code_table(), "code", name).has_r;
    return { name, points, has_r ? std::optional(best_r(points)) : std::nullopt };
}

scheme_book::scheme_book(const std::vector<code>& own)
{
    for (const code& c : own) {
        const code& known = d_codes.emplace(scheme_id(c), c).first->second;
        require(
            known.dispersion() == c.dispersion() &&
                known.constellation().exact_points() == c.constellation().exact_points(),
            "two of the codes share a fingerprint, so a header cannot tell them apart");
    }
}

const code* scheme_book::find(uint32_t id)
{
    const auto known = d_codes.find(id);
    if (known != d_codes.end())
        return &known->second;
    const char* name = name_with_id(code_table(), id >> 16);
    const char* points = name_with_id(constellation_table(), id >> 8 & 0xFF);
    if (name == nullptr || points == nullptr || (id & 0xFF) != 0)
        return nullptr;
    return &d_codes.emplace(id, named_code(name, points)).first->second;
}

} // namespace gr::stbc::link
