// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>
#include <map>

namespace gr::stbc::link {

/*!
 * The 24 bits that name a code and its constellation in a header. Named ones with their
 * best r are [code id, constellation id, 0]. Any other is [0, 16-bit fingerprint], and
 * the receiver must be given it.
 */
STBC_API uint32_t scheme_id(const code& code);

//! A named code on named points with its best r. It takes under a millisecond.
code named_code(const std::string& name, const std::string& points_name);

//! The codes that a receiver knows.
class scheme_book
{
public:
    //! \throws std::invalid_argument if two of the user's codes share a fingerprint.
    explicit scheme_book(const std::vector<code>& own);

    //! Null for an unknown id.
    const code* find(uint32_t id);

private:
    std::map<uint32_t, code> d_codes;
};

} // namespace gr::stbc::link
