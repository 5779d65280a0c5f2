// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/header_decoder.h"
#include "link/framing/schemes.h"

namespace gr::stbc::link {

//! Decides which of one waveform's headers to believe, and finds their codes.
class header_vetter
{
public:
    header_vetter(frame_versions versions, const std::vector<code>& own_codes)
        : d_versions(versions), d_schemes(own_codes)
    {
    }

    //! Whether it passed its CRC, or was repaired into one that could well come next.
    bool is_credible(const std::optional<decoded_header>& decoded);

    //! Why it cannot be used, as a sentence for the user. Empty if it can.
    std::string fault(const std::optional<decoded_header>& decoded);

    //! Notes a header with no fault. Its code is null if it is idle, or the scheme
    //! unknown.
    const code* accept(const frame_header& header);

private:
    frame_versions d_versions;
    scheme_book d_schemes;
    std::optional<uint32_t> d_last_sequence;
};

} // namespace gr::stbc::link
