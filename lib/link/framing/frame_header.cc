// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/frame_header.h"
#include "core/util/common.h"
#include <gnuradio/stbc/ldpc.h>
#include <boost/algorithm/string.hpp>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace gr::stbc::link {
namespace {

namespace endian = boost::endian;

//! OpenPGP's CRC-24.
uint32_t header_crc(const frame_header::bytes& packed)
{
    return boost::crc<24, 0x864CFB, 0xB704CE, 0, false, false>(packed.data(),
                                                               packed.size() - 3);
}

} // namespace

fec_choice find_fec(const std::string& name)
{
    const std::string plain = boost::to_lower_copy(boost::erase_all_copy(name, " "));
    for (unsigned rate = 0; rate < code_rates.size(); rate++)
        if (plain == code_rates[rate].name)
            return rate;
    require(plain == "none",
            "unknown fec '",
            name,
            "'; choose from ",
            boost::join(ldpc::rates(), ", "),
            ", none");
    return std::nullopt;
}

const char* fec_name(fec_choice fec) { return fec ? code_rates.at(*fec).name : "none"; }

frame_header::bytes frame_header::pack() const
{
    bytes packed{ static_cast<uint8_t>(version << 4 |
                                       (fec() || is_stream() ? rate : 0) << 2 |
                                       static_cast<unsigned>(kind)) };
    endian::store_big_u24(&packed[1], scheme);
    endian::store_big_u16(&packed[4], static_cast<uint16_t>(length));
    endian::store_big_u24(&packed[6], sequence);
    endian::store_big_u24(&packed[9], header_crc(packed));
    return packed;
}

uint32_t frame_header::syndrome(const bytes& packed)
{
    return endian::load_big_u24(&packed[9]) ^ header_crc(packed);
}

std::optional<frame_header> frame_header::parse(const bytes& packed)
{
    if (syndrome(packed) != 0)
        return std::nullopt;
    const unsigned version = packed[0] >> 4;
    const bool has_rate =
        frame_header{ version }.fec() || frame_header{ version }.is_stream();
    return frame_header{ version,
                         static_cast<frame_kind>(packed[0] & (has_rate ? 3 : 15)),
                         endian::load_big_u24(&packed[1]),
                         endian::load_big_u16(&packed[4]),
                         endian::load_big_u24(&packed[6]),
                         has_rate ? packed[0] >> 2 & 3U : 0 };
}

bool frame_header::valid() const
{
    if (is_stream())
        return kind == frame_kind::stream && stream_place::in(*this).valid();
    return (ofdm_versions.has(version) || single_carrier_versions.has(version)) &&
           kind <= frame_kind::idle && length <= max_payload;
}

stream_place stream_place::in(const frame_header& header)
{
    return { header.sequence,
             header.length % 2048,
             static_cast<unsigned>(header.length / 2048),
             (header.rate & 2) != 0,
             (header.rate & 1) != 0 };
}

frame_header stream_place::header(unsigned version, uint32_t scheme) const
{
    return { version,  frame_kind::stream,
             scheme,   size_t{ last_bits } * 2048 + codewords,
             position, (first ? 2U : 0U) | (last ? 1U : 0U) };
}

const code& header_code()
{
    static const code alamouti("alamouti", constellation("qam4"));
    return alamouti;
}

} // namespace gr::stbc::link
