// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_log.h"
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc::link {

class frame_listener
{
public:
    virtual ~frame_listener() = default;
    //! For each frame that is counted, and each idle one.
    virtual void on_frame(const demodulated_frame& frame,
                          const decoded_frame& result) = 0;
    //! `cause` is a sentence for the user.
    virtual void on_bad_header(const std::string& cause) = 0;
};

//! Joins a demodulator to a decoder, and counts the frames in the order of their arrival.
class frame_receiver : private demodulator::listener
{
public:
    frame_receiver(int antennas,
                   const waveform& form,
                   const std::vector<code>& own_codes,
                   int passes,
                   frame_listener& listener);

    // As the demodulator's.
    void push(const gr_complex* const* in, size_t count);
    void mark_overflow();
    void flush();

    link_stats stats() const;

    //! From now on, it adds each frame to log().
    void keep_records() { d_logging = true; }
    frame_log& log() { return d_log; }

    //! From now on, it measures the EVM of some frames for stats().
    void watch_evm() { d_next_evm = d_next_evm.value_or(INT64_MIN); }

private:
    void on_frame(demodulated_frame frame) override;
    void on_bad_header(const std::string& cause) override;

    frame_listener& d_listener;
    std::unique_ptr<demodulator> d_demodulator;
    frame_decoder d_decoder;
    link_stats d_stats;
    sequence_tracker d_sequence;
    frame_log d_log;
    bool d_logging = false;
    std::optional<int64_t> d_next_evm; //!< the sample from which one is due
};

} // namespace gr::stbc::link
