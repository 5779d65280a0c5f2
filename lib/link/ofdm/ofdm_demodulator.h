// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/header_vetter.h"
#include "link/interference/spur_watch.h"
#include "link/ofdm/antenna_selector.h"
#include "link/ofdm/estimation/midamble_tracker.h"

namespace gr::stbc::link {

//! It keeps a few thousand samples, and reads each pair of symbols as soon as it is
//! there.
class ofdm_demodulator : public demodulator
{
public:
    //! With `headers_only`, it gives every frame as if its scheme were unknown.
    ofdm_demodulator(int antennas,
                     int fft_len,
                     const std::vector<code>& own_codes,
                     listener& listener,
                     bool headers_only = false);

    void push(const gr_complex* const* in, size_t count) override;
    void mark_gap() override { d_samples.mark_break(d_samples.end()); }
    void flush() override;
    frame_scale scale() const override;
    air_reading reading() const override { return { d_spurs.last() }; }

private:
    void begin_stream();
    void look_for_spurs(uint64_t recent);
    bool seek_frame();
    bool read_pair();
    std::optional<frame_header> vet(const std::optional<decoded_header>& decoded);
    void reject(const std::string& cause);
    void begin_frame(const frame_header& header);
    void describe_frame();
    void end_frame();
    void resume_search(uint64_t position);
    void note_offsets(const payload_tracker& tracker);

    frame_layout d_layout;
    header_vetter d_vetter;
    listener& d_listener;
    bool d_headers_only;
    sample_buffer d_samples;
    preamble_detector d_detector;
    pair_reader d_pairs;
    pilot_tracker d_pilots;
    midamble_tracker d_midambles;
    header_reader d_header_reader;
    antenna_selector d_selector;
    spur_watch d_spurs;
    uint64_t d_padding = 0; //!< zeros that flush() added
    std::optional<preamble_detector::candidate> d_candidate;
    uint64_t d_searched = 0; //!< No frame before this position may be read again.

    // The frame being read, while d_tracker is set.
    payload_tracker* d_tracker = nullptr;
    preamble_detector::candidate d_preamble{};
    demodulated_frame d_frame;
    frame_plan d_plan;
    size_t d_pair = 0;
    bool d_shows_spur = false; //!< whether its training shows a new one
};

} // namespace gr::stbc::link
