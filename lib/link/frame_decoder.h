// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_sample.h"
#include <functional>

namespace gr::stbc::link {

struct decoded_frame {
    bool intact = true; //!< whether it passed its CRC, if it has one
    std::vector<uint8_t> payload;
    pattern_errors errors;
    double evm_squared = 0; //!< as in frame_record
};

struct frame_effort {
    //! Also give the EVM and the wrong codewords and blocks, which takes time.
    bool in_detail = false;
    bool even_if_hopeless = false;
};

//! The second half of a receiver. It knows no waveform, and no frame affects another, so
//! each of several threads may have one.
class frame_decoder
{
public:
    //! Clipping LLRs here costs the LDPC decoder 0.02 dB or less, and saves much time.
    static constexpr double llr_clip = 8;

    //! A coded frame is detected up to `passes` times, while any of its blocks fails.
    frame_decoder(int passes, std::function<bool()> wanted)
        : d_passes(passes), d_wanted(std::move(wanted))
    {
        require_passes(passes);
    }

    //! Empty if `wanted`, which it asks now and then, turns false.
    std::optional<decoded_frame> decode(const demodulated_frame& frame,
                                        frame_effort effort);

    //! Whether it gives the EVM in detail, if the frame is of the pattern or is intact.
    static bool may_give_evm(const demodulated_frame& frame);

private:
    decoded_frame
    decode(const demodulated_frame& frame, const detector& ml, frame_effort effort);
    decoded_frame give_up(const demodulated_frame& frame, frame_sample& sample);
    void check_pattern(const demodulated_frame& frame,
                       const code& code,
                       const std::vector<uint8_t>& decided,
                       bool in_detail,
                       decoded_frame& result);

    int d_passes;
    std::function<bool()> d_wanted;
    bicm_codec d_codec;
};

} // namespace gr::stbc::link
