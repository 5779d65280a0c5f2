// SPDX-License-Identifier: GPL-3.0-or-later
// A payload's way from bytes to bits, which is the same on every waveform.
#pragma once

#include "core/bicm/bicm_codec.h"
#include "core/bicm/bit_packer.h"
#include "link/framing/frame_header.h"

namespace gr::stbc::link {

constexpr size_t payload_crc_bytes = 4;

//! XORs the bytes with a PRBS that `sequence` chooses. Doing it again undoes it.
void scramble(uint8_t* bytes, size_t count, uint32_t sequence);

//! Appends the CRC-32, pads to `size` bytes and scrambles.
void seal_payload(std::vector<uint8_t>& bytes, size_t size, uint32_t sequence);

//! Descrambles `length` bytes and their CRC, and says whether they agree.
bool open_payload(std::vector<uint8_t>& bytes, size_t length, uint32_t sequence);

//! The labels of header_code() that carry so many copies of a header.
std::vector<uint8_t> encode_header(const frame_header& header, size_t copies);

//! The plan that fills the fewest units of a waveform's frame, each of `unit_bits`. An
//! uncoded payload has no blocks, and an idle frame sends nothing.
block_plan plan_payload(const frame_header& header, size_t unit_bits);

//! The plan.sent bits that carry a payload, in groups of `width`.
std::vector<uint8_t> encode_payload(std::vector<uint8_t> bytes,
                                    uint32_t sequence,
                                    const block_plan& plan,
                                    unsigned width,
                                    bicm_codec& codec);

} // namespace gr::stbc::link
