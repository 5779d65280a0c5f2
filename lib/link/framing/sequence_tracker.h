// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/frame_header.h"
#include "link/grid.h"
#include <gnuradio/stbc/link_stats.h>
#include <boost/circular_buffer.hpp>

namespace gr::stbc::link {

//! A header that passed its CRC, and where it was heard.
struct frame_arrival {
    frame_header header;
    int64_t start = 0, length = 0; //!< of its frame, in samples of the stream
    antenna_set antennas;          //!< that heard it
};

//! What counting must know of a waveform, in samples.
struct frame_scale {
    int64_t shortest;  //!< the length of an idle frame
    int64_t tolerance; //!< how far a frame's start can be misjudged
};

//! The errors in a frame of the test pattern.
struct pattern_errors {
    uint64_t bits = 0, errors = 0;
    uint64_t raw_bits = 0, raw_errors = 0; //!< before decoding, if it was coded
    uint64_t codewords = 0, codeword_errors = 0, blocks = 0, block_errors = 0;
    //! A frame of any kind was not decoded, since its channel could not carry it. So it
    //! has no payload, and a pattern's errors are scaled up from a sample.
    bool hopeless = false;
};

/*!
 * Counts each numbered frame once, as ok, bad or lost.
 *
 * A number can fall for two reasons. If the antennas' streams are misaligned, the later
 * one repeats the frames of the earlier, but the numbers on each antenna still rise. If
 * they fall on one antenna, the transmitter has restarted and the frames are new.
 *
 * Two transmitters that take turns look at first like a drop or a restart. They show
 * themselves when the numbers go back to where the earlier series had left off.
 *
 * A frame can move from one count to another when more is learnt about it.
 */
class sequence_tracker
{
public:
    enum class outcome { lost, bad, ok };

    //! What counting a frame has shown.
    struct verdict {
        outcome result = outcome::lost;
        uint32_t skipped = 0;     //!< numbers just before it
        bool dropped = false;     //!< whether it came too soon after the frame before
        bool cut_earlier = false; //!< whether that one has moved from bad to lost
    };

    sequence_tracker(frame_scale scale, link_stats& stats);

    //! Returns false, and counts nothing, for a copy that is no better than the first. A
    //! lost frame's errors are ignored. An idle frame only shows which were skipped.
    bool count(const frame_arrival& frame, outcome result, const pattern_errors& errors);
    const verdict& last_verdict() const { return d_verdict; }

private:
    struct record {
        uint64_t series = 0;
        frame_arrival frame{}; //!< with no antennas if it was skipped
        outcome result = outcome::lost;
        pattern_errors errors{};
    };

    //! Where a series of numbers left off, and what its end added to the counts.
    struct other_series {
        frame_arrival newest;
        uint64_t lost = 0;
        int64_t dropped = 0;
    };

    bool could_follow(const frame_arrival& frame, const frame_arrival& before) const;
    bool is_from_other_transmitter(const frame_arrival& frame) const;
    void change_transmitter();
    record* find(uint32_t sequence, int64_t now);
    bool is_late_copy(const frame_arrival& frame);
    bool count_skipped(const frame_arrival& frame, const frame_arrival& before);
    void enter(const record& entry);
    void tally(const record& entry, int sign);

    frame_scale d_scale;
    link_stats& d_stats;
    std::vector<record> d_records;        //!< a ring, by sequence number
    uint64_t d_series = 1;                //!< rises when the transmitter restarts
    std::optional<int64_t> d_first_start; //!< of the first numbered frame
    int64_t d_dropped = 0; //!< samples since then, as far as the numbering shows
    std::optional<frame_arrival> d_newest; //!< the one with the highest number
    std::optional<other_series> d_other;
    verdict d_verdict;
    //! Of the latest numbered frames: twice as many as can take turns.
    boost::circular_buffer<int64_t> d_lengths{ 32 };
    std::array<std::optional<frame_arrival>, max_antennas> d_latest; //!< on each antenna
};

} // namespace gr::stbc::link
