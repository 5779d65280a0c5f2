// SPDX-License-Identifier: GPL-3.0-or-later
// Any bytes as a header, as a payload and as samples.
#include "core/util/common.h"
#include "io/sample_format.h"
#include "link/framing/header_decoder.h"
#include "link/ofdm/frame_plan.h"
#include <algorithm>

using namespace gr::stbc;

namespace {

//! Bit by bit, as docs/frame-format.md defines it.
uint32_t crc24(const uint8_t* bytes, size_t count)
{
    uint32_t crc = 0xB704CE;
    for (size_t i = 0; i < 8 * count; i++) {
        const bool feedback = ((crc >> 23 ^ bytes[i / 8] >> (7 - i % 8)) & 1) != 0;
        crc = (crc << 1 & 0xFFFFFF) ^ (feedback ? 0x864CFB : 0);
    }
    return crc;
}

void check_header(link::frame_header::bytes bytes)
{
    const link::frame_header::bytes given = bytes;
    const uint32_t crc = crc24(bytes.data(), 9);
    for (size_t i = 0; i < 3; i++)
        bytes[9 + i] = static_cast<uint8_t>(crc >> (16 - 8 * i));
    require(link::frame_header::parse(given).has_value() == (given == bytes), "its CRC");
    const link::frame_header header = link::frame_header::parse(bytes).value();
    require(header.pack() == bytes, "a header packs as it was parsed");
    require(!header.valid() || header.is_stream() || header.length <= link::max_payload,
            "its length");
}

void check_payload(const std::vector<uint8_t>& payload, uint32_t sequence)
{
    std::vector<uint8_t> sealed = payload, labels, bytes;
    // Every width of label divides 105 bytes.
    link::seal_payload(sealed, round_up(payload.size() + 4, 105), sequence);
    const unsigned width = 1 + sequence % 8;
    labels = repack(sealed, 8, width);
    bytes = repack(labels, width, 8);
    require(link::open_payload(bytes, payload.size(), sequence) && bytes == payload,
            "a payload comes back");
    sealed[sequence % (payload.size() + 4)] ^= 1 << sequence % 7;
    require(!link::open_payload(sealed, payload.size(), sequence), "a wrong bit is seen");
}

void check_header_llrs(const std::vector<uint8_t>& bytes)
{
    link::header_llrs llrs{};
    for (size_t i = 0; i < std::min(llrs.size(), bytes.size()); i++)
        llrs[i] = static_cast<float>(bytes[i] - 128) / 4;
    const auto decoded = link::decode_header(llrs);
    require(!decoded || !decoded->repaired || decoded->header.valid(),
            "a repair is valid");
}

void check_coded_payload(std::vector<uint8_t> payload, uint32_t choices)
{
    static const link::frame_layout layout(64);
    static const code codes[] = { code("alamouti", constellation("bpsk")),
                                  code("rgy", constellation("qam64")) };
    const link::frame_header header{ link::ofdm_versions.coded,
                                     link::frame_kind::data,
                                     0,
                                     payload.size(),
                                     0,
                                     choices % 4 };
    const code& c = codes[choices / 4 % 2];
    const link::frame_plan plan(layout, header, c.bits_per_codeword());
    link::seal_payload(payload, payload.size() + link::payload_crc_bytes, choices);
    bicm_codec codec;
    const auto bits = codec.encode(plan.blocks, repack(payload, 8, 1).data());
    require(bits.size() == plan.blocks.sent, "the bits fill the frame");
    const size_t count = bits.size() / c.bits_per_codeword();
    std::vector<gr_complex> x(4 * count), h(4 * count);
    c.encode(
        repack(bits, 1, c.constellation().bits_per_symbol()).data(), count, x.data());
    for (size_t i = 0; i < count; i++)
        h[4 * i] = h[4 * i + 3] = 1;
    const auto ml = make_detector(c, { 8 });
    const codeword_run run{
        ml.get(), packed(x.data(), h.data(), 2), count, c.bits_per_codeword(), 1e-4
    };
    const auto& decoded = codec.decode(plan.blocks, { run }, 2);
    require(repack(decoded, 1, 8) == payload, "a coded payload comes back");
}

void check_samples(const std::vector<uint8_t>& bytes)
{
    for (const io::sample_format& format : io::sample_format::all()) {
        std::vector<gr_complex> samples(bytes.size() / format.bytes);
        std::vector<uint8_t> again(samples.size() * format.bytes);
        format.decode(bytes.data(), 1, samples.size(), samples.data());
        format.encode(samples.data(), samples.size(), again.data(), 1);
        require(format.bytes > 4 || std::equal(again.begin(), again.end(), bytes.begin()),
                "short integers come back exactly: ",
                format.name);
        // As floats, the bytes hold NaN, infinities and all sizes.
        samples.resize(bytes.size() / sizeof(gr_complex));
        again.resize(samples.size() * format.bytes);
        io::sample_format::all()[0].decode(
            bytes.data(), 1, samples.size(), samples.data());
        format.encode(samples.data(), samples.size(), again.data(), 1);
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    link::frame_header::bytes header{};
    std::copy_n(data, std::min(size, header.size()), header.begin());
    check_header(header);
    const std::vector<uint8_t> bytes(data, data + size);
    check_payload(bytes, crc24(header.data(), header.size()));
    check_header_llrs(bytes);
    // It is far slower than the rest.
    if (size % 16 == 0)
        check_coded_payload(bytes, crc24(header.data(), header.size()));
    check_samples(bytes);
    return 0;
}
