// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/frame_header.h"

namespace gr::stbc::link {

using header_llrs = std::array<float, 8 * frame_header::size>;

//! Noise gives an LLR this large and of the wrong sign once in e^20 bits.
constexpr float llr_beyond_noise = 20;

//! Descrambles the LLRs of so many copies of a header, and adds the copies up.
header_llrs sum_copies(const float* llrs, size_t copies);

struct decoded_header {
    frame_header header;
    /*!
     * Whether it passed its CRC only with some bits changed. Such a header is valid(),
     * but of those that are beyond repair about one in 16,000 gives a wrong one.
     */
    bool repaired;
};

/*!
 * A coded payload survives noise that an uncoded header would not. So if the header fails
 * its CRC, every change to its least sure bits is tried, as in Chase's decoder. That
 * gains about 3 dB.
 */
std::optional<decoded_header> decode_header(const header_llrs& llrs);

} // namespace gr::stbc::link
