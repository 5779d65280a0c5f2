// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

namespace gr::stbc::link {

//! The format versions of one waveform's frames.
struct frame_versions {
    unsigned uncoded, coded, stream;

    constexpr bool has(unsigned version) const
    {
        return version == uncoded || version == coded || version == stream;
    }
};
constexpr frame_versions ofdm_versions{ 1, 2, 5 }, single_carrier_versions{ 3, 4, 6 };

constexpr size_t max_payload = 4096;
constexpr uint32_t sequence_modulus = 1 << 24;

enum class frame_kind : uint8_t {
    data,
    pattern, //!< a payload of zeros, which scrambling makes a PRBS
    idle,    //!< no payload; carries the number that the next frame will have
    stream,  //!< a modulator block's codewords, with a header that stream_place explains
};

inline const char* kind_name(frame_kind kind)
{
    return std::array{ "data", "pattern", "idle", "stream" }.at(
        static_cast<size_t>(kind));
}

//! An LDPC code's rate. A header names it by its place in `code_rates`.
struct code_rate {
    const char* name;
    size_t information, coded;
};
constexpr std::array<code_rate, 4> code_rates{
    { { "1/2", 1, 2 }, { "2/3", 2, 3 }, { "3/4", 3, 4 }, { "5/6", 5, 6 } }
};

//! A place in `code_rates`, or nothing for an uncoded payload.
using fec_choice = std::optional<unsigned>;

//! \throws std::invalid_argument unless `name` is a rate's, or "none".
fec_choice find_fec(const std::string& name);
const char* fec_name(fec_choice fec);

struct frame_header {
    static constexpr size_t size = 12; //!< bytes, with its CRC
    using bytes = std::array<uint8_t, size>;

    unsigned version = ofdm_versions.uncoded;
    frame_kind kind = frame_kind::data;
    uint32_t scheme = 0; //!< see scheme_id()
    size_t length = 0;
    uint32_t sequence = 0;
    unsigned rate = 0; //!< in coded frames, and a stream's flags

    fec_choice fec() const
    {
        return version == ofdm_versions.coded || version == single_carrier_versions.coded
                   ? fec_choice(rate)
                   : std::nullopt;
    }

    bool is_stream() const
    {
        return version == ofdm_versions.stream ||
               version == single_carrier_versions.stream;
    }

    bytes pack() const;
    //! Empty if the CRC fails.
    static std::optional<frame_header> parse(const bytes& packed);

    //! The CRC that `packed` carries, XOR the one that it should.
    static uint32_t syndrome(const bytes& packed);

    //! Whether each field holds what some version defines.
    bool valid() const;
};

//! Where a frame lies in a stream of codewords, as its header says.
struct stream_place {
    //! Frames end at multiples of this many codewords, which hold whole LDPC blocks on
    //! any scheme. So a lost frame spoils no block but its own.
    static constexpr size_t grid = 1944;
    //! Positions wrap round here: the last multiple of the grid, by a power of two, in 24
    //! bits.
    static constexpr uint32_t modulus = grid << 13;

    uint32_t position = 0; //!< of its first codeword
    size_t codewords = 0;
    unsigned last_bits = 0; //!< the value of a tag stbc_end, or 0 if it has none
    bool first = false, last = false;

    static stream_place in(const frame_header& header);
    frame_header header(unsigned version, uint32_t scheme) const;

    bool valid() const
    {
        return position < modulus && codewords > 0 && position % grid + codewords <= grid;
    }
};

//! The header's code: Alamouti on 4-QAM.
const code& header_code();
//! One copy of the header takes this many.
constexpr size_t header_codewords = 2 * frame_header::size;

} // namespace gr::stbc::link
