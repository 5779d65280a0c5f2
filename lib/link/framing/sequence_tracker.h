// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/payload_reader.h"
#include <gnuradio/stbc/link_stats.h>
#include <bitset>

namespace gr::stbc::link {

//! A header that passed its CRC, and where it was heard.
struct frame_arrival {
    frame_header header;
    uint64_t start;                     //!< in samples
    size_t length;                      //!< of its frame, in samples
    std::bitset<max_antennas> antennas; //!< that heard it
};

/*!
 * Counts each numbered frame once, as ok, bad or lost.
 *
 * A number can fall for two reasons. If the antennas' streams are misaligned, the later
 * one repeats the frames of the earlier, but the numbers on each antenna still rise. If
 * they fall on one antenna, the transmitter has restarted and the frames are new.
 *
 * A frame can move from one count to another when more is learnt about it.
 */
class sequence_tracker
{
public:
    enum class outcome { lost, bad, ok };

    sequence_tracker(const frame_layout& layout, link_stats& stats);

    //! Whether to read the frame. It is false for a copy of one that arrived intact.
    bool open(const frame_arrival& frame);

    /*!
     * Counts the frame last opened, with its errors in the test pattern. Returns
     * false, and counts nothing, for a copy that is no better than the first.
     */
    bool close(outcome result, const pattern_errors& errors = {});

    //! Whether a frame's number is one that could well come next, or after a restart.
    bool expects(const frame_header& header) const;

private:
    struct record {
        uint64_t series = 0;
        frame_arrival frame{}; //!< with no antennas if it was skipped
        outcome result = outcome::lost;
        pattern_errors errors{};
    };

    record* find(uint32_t sequence, uint64_t now);
    bool is_late_copy(const frame_arrival& frame);
    void count_skipped(const frame_arrival& frame);
    struct drop {
        uint64_t samples = 0;
        bool cuts_a_frame = false;
    };
    drop drop_before(const frame_arrival& frame, uint32_t skipped) const;
    void enter(const record& entry);
    void tally(const record& entry, int sign);

    const frame_layout& d_layout;
    link_stats& d_stats;
    std::vector<record> d_records;         //!< a ring, by sequence number
    uint64_t d_series = 1;                 //!< rises when the transmitter restarts
    std::optional<uint64_t> d_first_start; //!< of the first numbered frame
    uint64_t d_dropped = 0; //!< samples since then, as far as the numbering shows
    frame_arrival d_open{};
    bool d_after_drop = false; //!< whether samples are missing just before d_open
    std::optional<frame_arrival> d_newest; //!< the one with the highest number
    std::array<std::optional<frame_arrival>, max_antennas> d_latest; //!< on each antenna
};

} // namespace gr::stbc::link
