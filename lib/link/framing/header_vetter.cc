// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/header_vetter.h"
#include "core/util/common.h"

namespace gr::stbc::link {

bool header_vetter::is_credible(const std::optional<decoded_header>& decoded)
{
    if (!decoded || !decoded->repaired)
        return decoded.has_value();
    // A number taken at random is this near to the last, or to a restart, once in 30,000
    // times.
    constexpr uint32_t near = 256;
    const frame_header& header = decoded->header;
    // A whole frame on the grid is rarer still.
    if (header.is_stream())
        return d_versions.has(header.version) && header.length == stream_place::grid;
    return d_versions.has(header.version) &&
           (!d_last_sequence || header.sequence < near ||
            (header.sequence - *d_last_sequence) % sequence_modulus < near) &&
           d_schemes.find(header.scheme) != nullptr;
}

std::string header_vetter::fault(const std::optional<decoded_header>& decoded)
{
    if (!decoded || !is_credible(decoded))
        return "a frame's header is corrupt: it failed its CRC";
    const frame_header& header = decoded->header;
    if (!d_versions.has(header.version))
        return join_text("a frame is of format version ",
                         header.version,
                         ", and on this waveform the receiver reads versions ",
                         d_versions.uncoded,
                         ", ",
                         d_versions.coded,
                         " and ",
                         d_versions.stream);
    return header.valid()
               ? ""
               : "a frame's header is corrupt: its kind or its length is out of range";
}

const code* header_vetter::accept(const frame_header& header)
{
    d_last_sequence = header.sequence;
    return header.kind == frame_kind::idle ? nullptr : d_schemes.find(header.scheme);
}

} // namespace gr::stbc::link
