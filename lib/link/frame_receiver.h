// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/ordered_pool.h"
#include "link/frame_log.h"
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc::link {

//! It is called in the order of the stream, by one of the receiver's threads at a time.
class frame_listener
{
public:
    virtual ~frame_listener() = default;
    //! For each frame that is counted, and each idle one.
    virtual void on_frame(const demodulated_frame& frame,
                          const decoded_frame& result) = 0;
    //! `cause` is a sentence for the user.
    virtual void on_bad_header(const std::string& cause) = 0;
    //! Every thread asks this now and then, at any time. While it is false, frames are
    //! dropped uncounted.
    virtual bool wants_frames() { return true; }
};

/*!
 * Joins a demodulator, in the caller's thread, to a decoder in each of its `threads`, and
 * counts the frames in the order of their arrival. With several threads, the counts lag
 * behind the samples that were pushed.
 */
class frame_receiver : private demodulator::listener
{
public:
    frame_receiver(int antennas,
                   const waveform& form,
                   const std::vector<code>& own_codes,
                   int passes,
                   int threads,
                   frame_listener& listener);

    // As the demodulator's.
    void push(const gr_complex* const* in, size_t count);
    void mark_overflow();
    void flush();

    //! Runs `step` as if it were the listener's, once all that was pushed is counted.
    void then(ordered_pool::outcome step) { d_pool.add({}, std::move(step)); }
    //! Returns once all that was pushed is counted.
    void catch_up() { d_pool.finish(); }

    // These two are for the listener, for a step, or for a caller that has caught up.
    const link_stats& stats() const { return d_stats; }
    frame_log& log() { return d_log; }

    //! From now on, it adds each frame to log().
    void keep_records() { d_logging = true; }

    //! From now on, whether it decodes even the frames that are hopeless.
    void set_full_effort(bool full) { d_full_effort = full; }

    //! From now on, it measures the EVM of some frames for stats().
    void watch_evm() { d_next_evm = d_next_evm.value_or(INT64_MIN); }

private:
    struct frame_job {
        demodulated_frame frame;
        bool logged, sets_evm;
        std::optional<decoded_frame> result{};
    };

    void on_frame(demodulated_frame frame) override;
    void on_bad_header(const std::string& cause) override;
    void note_samples(size_t count);
    void count(const frame_job& job);
    void count_bad_header(const std::string& cause);

    // The caller's.
    std::unique_ptr<demodulator> d_demodulator;
    bool d_logging = false, d_full_effort = false;
    std::optional<int64_t> d_next_evm; //!< the sample from which one is due

    // Those of whichever thread is counting.
    frame_listener& d_listener;
    link_stats d_stats;
    sequence_tracker d_sequence;
    frame_log d_log;

    std::vector<frame_decoder> d_decoders; //!< one for each thread
    ordered_pool d_pool;                   //!< Last, so that its threads end first.
};

} // namespace gr::stbc::link
