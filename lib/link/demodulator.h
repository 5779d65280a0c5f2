// SPDX-License-Identifier: GPL-3.0-or-later
// The first half of a receiver. docs/receiver.md draws both.
#pragma once

#include "link/channel_report.h"
#include "link/framing/payload.h"
#include "link/framing/sequence_tracker.h"
#include <functional>
#include <utility>

namespace gr::stbc::link {

//! All that was heard of one frame. It owns its data, so any thread may decode it.
struct demodulated_frame : frame_arrival {
    std::optional<stbc::code> code; //!< empty if the frame is idle or its scheme unknown
    block_plan plan;
    //! The payload's codewords, as code::decode() takes them. Their noise is white, and
    //! of variance 1.
    std::vector<gr_complex> y, h;
    bool cut = false; //!< whether some of its samples are known to be missing
    channel_report report;
    //! What is left of its demodulation, in order. Its codewords and its report wait for
    //! it.
    std::vector<std::function<void(demodulated_frame&)>> last_steps;

    //! Any thread may take those steps.
    void finish()
    {
        for (const auto& step : std::exchange(last_steps, {}))
            step(*this);
    }

    size_t codewords() const { return y.size() / (2 * report.antennas()); }
    kernels::observation observed() const
    {
        return packed(y.data(), h.data(), static_cast<int>(report.antennas()));
    }
};

struct spur_reading {
    double frequency = NAN; //!< in cycles per sample, as received
    double power_db = NAN;  //!< above the signal
};

//! What a demodulator has noticed besides frames.
struct air_reading {
    spur_reading spur;    //!< the last that was found
    double echo_db = NAN; //!< as in link_stats
};

/*!
 * Finds one waveform's frames in the antennas' streams. Nothing that it gives depends on
 * how the streams are cut, or on how earlier frames decoded.
 */
class demodulator
{
public:
    //! It is called in the order of the stream.
    class listener
    {
    public:
        virtual ~listener() = default;
        virtual void on_frame(demodulated_frame frame) = 0;
        //! `cause` is a sentence for the user.
        virtual void on_bad_header(const std::string& cause) = 0;
    };

    virtual ~demodulator() = default;
    virtual void push(const gr_complex* const* in, size_t count) = 0;
    //! Notes that samples were lost before the next one pushed.
    virtual void mark_gap() = 0;
    //! Ends the stream, so that a last frame need not wait for samples after it.
    virtual void flush() = 0;

    virtual frame_scale scale() const = 0;
    virtual air_reading reading() const = 0;
};

} // namespace gr::stbc::link
