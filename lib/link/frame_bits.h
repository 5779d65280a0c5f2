// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

namespace gr::stbc::link {

constexpr unsigned frame_version = 1;
constexpr size_t max_payload = 4096;
constexpr uint32_t sequence_modulus = 1 << 24;

enum class frame_kind : uint8_t {
    data,
    pattern, //!< a payload of zeros, which scrambling makes a PRBS
    idle,    //!< no payload; carries the number that the next frame will have
};

struct frame_header {
    static constexpr size_t size = 12; //!< bytes, with its CRC
    using bytes = std::array<uint8_t, size>;

    unsigned version = frame_version;
    frame_kind kind = frame_kind::data;
    uint32_t scheme = 0; //!< see scheme_id()
    size_t length = 0;
    uint32_t sequence = 0;

    bytes pack() const;
    //! Empty if the CRC fails.
    static std::optional<frame_header> parse(const bytes& packed);

    //! Whether the fields are ones that this version defines.
    bool valid() const;

    //! Pairs of OFDM symbols that the payload and its CRC fill.
    size_t payload_pairs(size_t bits_per_pair) const;
};

//! The header's code: Alamouti on 4-QAM.
const code& header_code();

//! Appends the CRC-32, pads to `size` bytes and scrambles.
void seal_payload(std::vector<uint8_t>& bytes, size_t size, uint32_t sequence);

//! Descrambles `length` bytes and their CRC, and says whether they agree.
bool open_payload(std::vector<uint8_t>& bytes, size_t length, uint32_t sequence);

//! Whitens the header's repeats.
void scramble(uint8_t* bytes, size_t count, uint32_t sequence);

//! Regroups a stream of bits, most significant first, from `from` to `to` per byte.
void repack(const std::vector<uint8_t>& in,
            unsigned from,
            unsigned to,
            std::vector<uint8_t>& out);

} // namespace gr::stbc::link
