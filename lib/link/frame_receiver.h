// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/channel_report.h"
#include "link/framing/schemes.h"
#include "link/framing/sequence_tracker.h"
#include "link/interference/spur_watch.h"
#include "link/ofdm/coded_reader.h"
#include "link/ofdm/uncoded_reader.h"
#include <gnuradio/stbc/link_stats.h>

namespace gr::stbc::link {

struct received_frame {
    frame_header header;
    const stbc::code* code; //!< null for an idle frame
    bool intact;
    bool cut; //!< whether some of its samples are known to be missing
    const std::vector<uint8_t>& payload;
    int64_t start; //!< in samples of the stream
    double carrier_offset, clock_offset;
    const channel_report& channel;
    const channel_estimate& estimate;
    float excess_noise;                     //!< in the payload, over that in the training
    const std::vector<gr_complex>& symbols; //!< empty unless they were wanted
};

class frame_listener
{
public:
    virtual ~frame_listener() = default;
    virtual void on_frame(const received_frame& frame) = 0;
    //! A sentence for the user.
    virtual void on_bad_header(const std::string& cause) = 0;
    //! Whether to go on with a frame, and count it.
    virtual bool on_header(const frame_header&, int64_t /*start*/, const channel_report&)
    {
        return true;
    }
    //! Asked before each payload.
    virtual bool wants_symbols() { return false; }
};

/*!
 * Finds and decodes the frames in one or two streams. Nothing it does depends on how the
 * streams are cut, and it keeps little more than one frame of samples.
 */
class frame_receiver
{
public:
    frame_receiver(int antennas,
                   int fft_len,
                   const std::vector<code>& own_codes,
                   frame_listener& listener);

    void push(const gr_complex* const* in, size_t count);

    //! Notes that samples were lost before the next one pushed.
    void mark_overflow();

    //! Ends the stream, so that a last frame need not wait for samples after it.
    void flush();

    const link_stats& stats() const { return d_stats; }
    const noise_profile& noise() const { return d_spurs.noise(); }

private:
    void begin_stream();
    bool advance();
    void begin_frame(const frame_timing& timing);
    std::optional<frame_header> read_header(const frame_timing& timing);
    void resume_search(uint64_t position);
    template <class... Parts>
    void reject(const Parts&... cause);
    void begin_payload();
    void read_again();
    void end_frame();
    bool cut_by(size_t pair) const;
    void note_offsets();
    uint64_t frame_start() const { return d_header_reader.pairs().frame_start(); }
    int64_t stream_start() const;
    void announce(bool intact, bool cut);

    frame_layout d_layout;
    scheme_book d_schemes;
    frame_listener& d_listener;
    sample_buffer d_samples;
    preamble_detector d_detector;
    synchroniser d_synchroniser;
    header_reader d_header_reader;
    uncoded_reader d_uncoded;
    coded_reader d_coded;
    link_stats d_stats;
    spur_watch d_spurs;
    sequence_tracker d_sequence;
    uint64_t d_padding = 0; //!< zeros that flush() added
    std::optional<preamble_detector::candidate> d_candidate;
    uint64_t d_searched = 0; //!< No frame before this position may be read again.

    // The frame being read, while d_code is set.
    const code* d_code = nullptr;
    payload_reader* d_reader = &d_uncoded;
    preamble_detector::candidate d_preamble{};
    frame_header d_header;
    frame_plan d_plan;
    std::optional<channel_report> d_report;
    size_t d_pair = 0;
    bool d_intact = false;                           //!< once its last pair is read
    double d_carrier_offset = 0, d_clock_offset = 0; //!< as of its last uncut pair
    std::vector<uint8_t> d_payload;
};

} // namespace gr::stbc::link
