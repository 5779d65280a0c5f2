// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/frame_plan.h"

namespace gr::stbc::link {
namespace {

//! Longest first, since a longer block corrects more.
constexpr size_t block_lengths[] = { 1944, 1296, 648 };
//! Shortening lowers the rate, and puncturing restores it. Past a tenth of the parity, as
//! in 802.11n, the code is left too weak, so the frame grows instead.
constexpr size_t parity_per_punctured_bit = 10;
//! This lengthens a frame by a tenth at most. At a Doppler of 5e-5 cycles a sample, 64
//! subcarriers then have a sounding every 0.1 of a period, between which a fade is
//! smooth.
constexpr size_t pairs_per_midamble = 10;

} // namespace

frame_plan::frame_plan(const frame_layout& layout,
                       const frame_header& header,
                       const code& code)
    : d_bits_per_pair(layout.data.size() * code.bits_per_codeword())
{
    if (header.kind == frame_kind::idle)
        return;
    const size_t information = 8 * (header.length + payload_crc_bytes);
    if (!header.fec()) {
        d_payload_pairs = divide_up(information, d_bits_per_pair);
        return;
    }
    const code_rate& rate = code_rates.at(header.rate);
    d_payload_pairs = SIZE_MAX;
    for (const size_t length : block_lengths) {
        block_plan plan{ length,
                         length / rate.coded * rate.information,
                         divide_up(information * rate.coded, length * rate.information),
                         information };
        const size_t parity = plan.parity();
        const size_t needed =
            std::max(divide_up(information * rate.coded, rate.information),
                     information + parity - parity / parity_per_punctured_bit);
        if (const size_t pairs = divide_up(needed, d_bits_per_pair);
            pairs < d_payload_pairs) {
            d_payload_pairs = pairs;
            plan.sent = bits();
            d_blocks = plan;
        }
    }
    d_midambles = (header_field.end() + d_payload_pairs) / pairs_per_midamble;
}

} // namespace gr::stbc::link
