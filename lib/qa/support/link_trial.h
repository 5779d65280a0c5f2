// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_receiver.h"
#include "link/frame_writer.h"
#include <gnuradio/stbc/radio_model.h>

namespace gr::stbc::qa {

using antenna_samples = link::frame_writer::samples;

inline waveform ofdm(int fft_len) { return { "ofdm", 1, fft_len }; }

void append(antenna_samples& to, const antenna_samples& more);

//! So many frames of 1,500 bytes, and the end of their stream.
antenna_samples pattern_frames(const code& code,
                               const waveform& form,
                               link::fec_choice fec,
                               size_t frames);

antenna_samples through_radio(const antenna_samples& sent,
                              const radio_model& model,
                              double snr_db,
                              uint64_t seed);

//! Runs a receiver and keeps what it says.
class link_log : private link::frame_listener
{
public:
    struct entry {
        link::frame_header header;
        bool intact;
        std::vector<uint8_t> payload;
        int64_t start;
        double carrier_offset, clock_offset;
        link::channel_report channel;
    };

    explicit link_log(int antennas = 2,
                      const waveform& form = {},
                      const std::vector<code>& codes = {});

    //! Pushes samples `first` to `last` in pieces of `piece`.
    void push(const antenna_samples& samples,
              size_t piece = SIZE_MAX,
              size_t first = 0,
              size_t last = SIZE_MAX);

    //! Pushes all the samples and ends the stream.
    link_stats run(const antenna_samples& samples, size_t piece = SIZE_MAX);

    link::frame_receiver receiver;
    std::vector<entry> frames;
    std::vector<std::string> complaints;

private:
    void on_frame(const link::demodulated_frame& frame,
                  const link::decoded_frame& result) override;
    void on_bad_header(const std::string& cause) override { complaints.push_back(cause); }
};

struct link_comparison {
    double link_ber;  //!< over the frames that were not lost
    double ideal_ber; //!< with perfect timing and CSI, on the same channels
    uint64_t lost;
};

/*!
 * Sends `frames` pattern frames of 1500 bytes, each through new Rayleigh paths with the
 * model's delays and powers. With `dead`, the second antenna hears only noise, and the
 * ideal receiver has one antenna.
 */
link_comparison compare_with_ideal(
    const code& code, radio_model model, double snr_db, size_t frames, bool dead = false);

} // namespace gr::stbc::qa
