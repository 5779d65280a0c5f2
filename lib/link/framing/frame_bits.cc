// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/frame_bits.h"
#include "core/simulate/prbs.h"
#include "core/util/common.h"
#include <gnuradio/stbc/ldpc.h>
#include <boost/algorithm/string.hpp>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <zlib.h>

namespace gr::stbc::link {
namespace {

namespace endian = boost::endian;

//! OpenPGP's CRC-24.
uint32_t header_crc(const frame_header::bytes& packed)
{
    return boost::crc<24, 0x864CFB, 0xB704CE, 0, false, false>(packed.data(),
                                                               packed.size() - 3);
}

uint32_t payload_crc(const uint8_t* bytes, size_t count)
{
    return static_cast<uint32_t>(crc32_z(0, bytes, count));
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
    bytes packed{ static_cast<uint8_t>(version << 4 | fec().value_or(0) << 2 |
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
    const bool coded = version == coded_version;
    return frame_header{ version,
                         static_cast<frame_kind>(packed[0] & (coded ? 3 : 15)),
                         endian::load_big_u24(&packed[1]),
                         endian::load_big_u16(&packed[4]),
                         endian::load_big_u24(&packed[6]),
                         coded ? packed[0] >> 2 & 3U : 0 };
}

bool frame_header::valid() const
{
    return known_version() && kind <= frame_kind::idle && length <= max_payload;
}

const code& header_code()
{
    static const code alamouti("alamouti", constellation("qam4"));
    return alamouti;
}

void scramble(uint8_t* bytes, size_t count, uint32_t sequence)
{
    // The multiplier spreads the number's bits, since a sparse state is slow to look
    // random.
    prbs bits(31, (sequence + 1) * 2654435761U | 1);
    size_t i = 0;
    for (; i + 3 <= count; i += 3)
        endian::store_big_u24(bytes + i, endian::load_big_u24(bytes + i) ^ bits.next(24));
    for (; i < count; i++)
        bytes[i] ^= bits.next(8);
}

void seal_payload(std::vector<uint8_t>& bytes, size_t size, uint32_t sequence)
{
    const size_t length = bytes.size();
    bytes.resize(size);
    endian::store_big_u32(&bytes[length], payload_crc(bytes.data(), length));
    scramble(bytes.data(), size, sequence);
}

bool open_payload(std::vector<uint8_t>& bytes, size_t length, uint32_t sequence)
{
    scramble(bytes.data(), length + payload_crc_bytes, sequence);
    const bool intact =
        endian::load_big_u32(&bytes[length]) == payload_crc(bytes.data(), length);
    bytes.resize(length);
    return intact;
}

} // namespace gr::stbc::link
