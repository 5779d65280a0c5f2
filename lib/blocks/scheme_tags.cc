// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheme_tags.h"
#include "blocks/messages.h"
#include "core/util/common.h"

namespace gr::stbc {
namespace {

pmt::pmt_t entry(const pmt::pmt_t& description, const char* key)
{
    pmt::pmt_t value = pmt::dict_ref(description, pmt::mp(key), pmt::PMT_NIL);
    require(!pmt::is_null(value), "it lacks ", key);
    return value;
}

pmt::pmt_t flattened(const std::vector<matrix2>& matrices)
{
    std::vector<complex> all;
    for (const matrix2& matrix : matrices)
        all.insert(all.end(), matrix.begin(), matrix.end());
    return pmt::init_c64vector(all.size(), all);
}

std::vector<matrix2> matrices_in(const pmt::pmt_t& flat)
{
    const std::vector<complex> all = pmt::c64vector_elements(flat);
    std::vector<matrix2> matrices(all.size() / 4);
    for (size_t i = 0; i < 4 * matrices.size(); i++)
        matrices[i / 4][i % 4] = all[i];
    return matrices;
}

} // namespace

pmt::pmt_t describe(const constellation& points)
{
    if (points.name() != "custom")
        return pmt::mp(points.name());
    return pmt::init_c64vector(points.size(), points.exact_points());
}

constellation constellation_in(const pmt::pmt_t& description)
{
    if (pmt::is_symbol(description))
        return constellation(pmt::symbol_to_string(description));
    return constellation(pmt::c64vector_elements(description));
}

pmt::pmt_t describe(const code& code)
{
    pmt::pmt_t description =
        make_dictionary({ { "code", pmt::mp(code.name()) },
                          { "constellation", describe(code.constellation()) },
                          { "r", pmt::from_complex(code.r()) } });
    if (code.name() != "custom")
        return description;
    const auto [a, b] = code.dispersion();
    description = pmt::dict_add(description, pmt::mp("a"), flattened(a));
    return pmt::dict_add(description, pmt::mp("b"), flattened(b));
}

code code_in(const pmt::pmt_t& description)
{
    const std::string name = pmt::symbol_to_string(entry(description, "code"));
    const constellation points = constellation_in(entry(description, "constellation"));
    if (name == "custom")
        return { matrices_in(entry(description, "a")),
                 matrices_in(entry(description, "b")),
                 points };
    const complex r = pmt::to_complex(entry(description, "r"));
    return { name, points, r == 0.0 ? std::nullopt : std::optional(r) };
}

pmt::pmt_t width_change(unsigned from, unsigned to)
{
    return pmt::cons(pmt::from_long(from), pmt::from_long(to));
}

std::optional<unsigned> new_width(const tag_t& tag, unsigned width)
{
    if (pmt::eq(tag.key, keys().bits))
        for (unsigned to = 1; to <= 8; to++)
            if (to != width && pmt::equal(tag.value, width_change(width, to)))
                return to;
    return std::nullopt;
}

switch_ahead::switch_ahead(const std::vector<tag_t>& tags,
                           const pmt::pmt_t& key,
                           size_t count,
                           uint64_t first)
    : next(count)
{
    for (const tag_t& tag : tags) {
        if (!pmt::eq(tag.key, key))
            continue;
        if (tag.offset == first)
            here = tag.value;
        else
            next = std::min<size_t>(next, tag.offset - first);
    }
}

} // namespace gr::stbc
