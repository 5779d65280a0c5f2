// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/payload.h"
#include "core/simulate/prbs.h"
#include "core/util/common.h"
#include <zlib.h>

namespace gr::stbc::link {
namespace {

//! Longest first, since a longer block corrects more.
constexpr size_t block_lengths[] = { 1944, 1296, 648 };
//! Shortening lowers the rate, and puncturing restores it. Past a tenth of the parity, as
//! in 802.11n, the code is left too weak, so the frame grows instead.
constexpr size_t parity_per_punctured_bit = 10;

uint32_t payload_crc(const uint8_t* bytes, size_t count)
{
    return static_cast<uint32_t>(crc32_z(0, bytes, count));
}

} // namespace

void scramble(uint8_t* bytes, size_t count, uint32_t sequence)
{
    using namespace boost::endian;
    // Multiplying spreads the number's bits. A sparse state is slow to look random.
    prbs bits(31, (sequence + 1) * 2654435761U | 1);
    size_t i = 0;
    for (; i + 3 <= count; i += 3)
        store_big_u24(bytes + i, load_big_u24(bytes + i) ^ bits.next(24));
    for (; i < count; i++)
        bytes[i] ^= bits.next(8);
}

void seal_payload(std::vector<uint8_t>& bytes, size_t size, uint32_t sequence)
{
    const size_t length = bytes.size();
    bytes.resize(size);
    boost::endian::store_big_u32(&bytes[length], payload_crc(bytes.data(), length));
    scramble(bytes.data(), size, sequence);
}

bool open_payload(std::vector<uint8_t>& bytes, size_t length, uint32_t sequence)
{
    scramble(bytes.data(), length + payload_crc_bytes, sequence);
    const bool intact =
        boost::endian::load_big_u32(&bytes[length]) == payload_crc(bytes.data(), length);
    bytes.resize(length);
    return intact;
}

std::vector<uint8_t> encode_header(const frame_header& header, size_t copies)
{
    const frame_header::bytes packed = header.pack();
    std::vector<uint8_t> repeats(copies * packed.size());
    for (size_t i = 0; i < repeats.size(); i++)
        repeats[i] = packed[i % packed.size()];
    scramble(repeats.data(), repeats.size(), sequence_modulus);
    return repack(repeats, 8, header_code().constellation().bits_per_symbol());
}

block_plan plan_payload(const frame_header& header, size_t unit_bits)
{
    if (header.kind == frame_kind::idle)
        return {};
    const size_t information = 8 * (header.length + payload_crc_bytes);
    if (!header.fec())
        return { 0, 0, 0, information, round_up(information, unit_bits) };
    const code_rate& rate = code_rates.at(header.rate);
    block_plan best;
    for (const size_t n : block_lengths) {
        const size_t k = n / rate.coded * rate.information;
        block_plan plan{ n, k, divide_up(information, k), information };
        plan.sent = round_up(std::max(divide_up(information * n, k),
                                      information + plan.parity() -
                                          plan.parity() / parity_per_punctured_bit),
                             unit_bits);
        if (best.sent == 0 || plan.sent < best.sent)
            best = plan;
    }
    return best;
}

std::vector<uint8_t> encode_payload(std::vector<uint8_t> bytes,
                                    uint32_t sequence,
                                    const block_plan& plan,
                                    unsigned width,
                                    bicm_codec& codec)
{
    const bool coded = plan.count > 0;
    seal_payload(bytes, (coded ? plan.information : plan.sent) / 8, sequence);
    return coded ? repack(codec.encode(plan, repack(bytes, 8, 1).data()), 1, width)
                 : repack(bytes, 8, width);
}

} // namespace gr::stbc::link
