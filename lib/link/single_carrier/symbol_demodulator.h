// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/header_vetter.h"
#include "link/single_carrier/echo_watch.h"
#include "link/single_carrier/payload_reader.h"
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc::link::single_carrier {

//! It reads a head as soon as that is there, and the payload once it has the whole frame.
class symbol_demodulator : public demodulator
{
public:
    //! With `headers_only`, it gives every frame as if its scheme were unknown.
    symbol_demodulator(int antennas,
                       const waveform& form,
                       const std::vector<code>& own_codes,
                       listener& listener,
                       bool headers_only);

    void push(const gr_complex* const* in, size_t count) override;
    void mark_gap() final { d_samples.mark_break(d_samples.end()); }
    void flush() override;
    frame_scale scale() const override;
    air_reading reading() const override { return { {}, d_echoes.power_db() }; }

private:
    size_t samples_of(size_t symbols) const { return symbols * d_filter.oversample(); }
    size_t slack() const;
    bool is_cut(size_t symbols) const;
    void resume_search(size_t symbols);
    bool seek_frame();
    void begin_frame(const frame_header& header);
    bool end_frame();
    void describe_channel();

    header_vetter d_vetter;
    listener& d_listener;
    bool d_headers_only;

    sample_buffer d_samples;
    matched_filter d_filter;
    repeat_detector d_detector;
    head_reader d_head;
    channel_tracker d_channel;
    payload_reader d_payload;
    echo_watch d_echoes;

    uint64_t d_padding = 0; //!< zeros that flush() added
    std::optional<repeat_detector::candidate> d_candidate;
    uint64_t d_doubted_until = 0; //!< about where the last frame should have ended
    float d_last_strength = 0;    //!< of its candidate

    // The frame whose header has been read, while d_waiting.
    bool d_waiting = false;
    uint64_t d_start = 0; //!< the sample at its first symbol's peak
    demodulated_frame d_frame;
    frame_shape d_shape;
};

} // namespace gr::stbc::link::single_carrier
