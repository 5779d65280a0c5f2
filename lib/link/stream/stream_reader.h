// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_format.h"
#include <deque>

namespace gr::stbc::link {

/*!
 * Puts a stream_writer's frames back together, so that each codeword keeps its position.
 *
 * A frame is held until the next header shows that no samples were dropped or added since
 * it began, since a radio need not say so.
 */
class stream_reader : private demodulator::listener
{
public:
    //! The stream's next codewords.
    struct piece {
        uint64_t codewords;
        std::optional<demodulated_frame> frame; //!< empty if they were lost
    };

    stream_reader(int antennas, const waveform& form, const std::vector<code>& own_codes);

    // As the demodulator's.
    void push(const gr_complex* const* in, size_t count)
    {
        d_demodulator->push(in, count);
    }
    void mark_gap() { d_demodulator->mark_gap(); }
    void flush();
    air_reading reading() const { return d_demodulator->reading(); }

    //! What is ready, oldest first. The caller takes pieces from the front.
    std::deque<piece>& pieces() { return d_pieces; }

    //! Sentences for the user, which the caller clears.
    std::vector<std::string>& complaints() { return d_complaints; }

private:
    void on_frame(demodulated_frame frame) override;
    void on_bad_header(const std::string& cause) override
    {
        d_complaints.push_back(cause);
    }

    int64_t samples_for(uint32_t position, uint64_t codewords) const;
    std::optional<uint64_t> skipped_before(const demodulated_frame& frame) const;
    void release(bool whole);
    void lose(uint64_t codewords);

    frame_format d_format;
    std::unique_ptr<demodulator> d_demodulator;
    std::optional<demodulated_frame> d_held;
    uint32_t d_expected = 0; //!< the position after the latest frame
    uint32_t d_last_position = 0;
    std::optional<int64_t> d_last_start; //!< of that frame, in samples
    std::deque<piece> d_pieces;
    std::vector<std::string> d_complaints;
};

} // namespace gr::stbc::link
