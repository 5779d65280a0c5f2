// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_layout.h"
#include "link/sample_buffer.h"
#include <optional>

namespace gr::stbc::link {

/*!
 * Finds likely sync fields by their repetition.
 *
 * The stream is cut into blocks of one period, each less its own mean, which removes DC
 * and keeps the repetition. The score of four blocks is the squared correlation
 * coefficient at that lag, summed over antennas, so it does not depend on level. A
 * candidate scores high, no lower than its successor, and twice what is scored where the
 * training would be. A steady tone fails the last test.
 */
class preamble_detector
{
public:
    //! How many periods from its position a candidate's score needs.
    static constexpr size_t reach = 9;

    struct candidate {
        uint64_t position; //!< up to one period after the start of the frame
        double turn;       //!< the phase advance over one period, in cycles
    };

    preamble_detector(const frame_layout& layout, size_t antennas);

    //! The next candidate, or none until more samples come.
    std::optional<candidate> search(const sample_buffer& samples);

    //! Where the search has got to.
    uint64_t position() const { return d_next * d_period; }

    //! Moves the search forward or back.
    void seek(uint64_t position);

private:
    struct block {
        std::array<float, max_antennas> energy;
        std::array<complex, max_antennas> product; //!< with the block before
        double score;                              //!< of this block and the next three
        complex direction;
    };

    block& ring(uint64_t index) { return d_ring[index % d_ring.size()]; }
    void measure(const sample_buffer& samples, uint64_t index);
    void score(uint64_t index);

    size_t d_period, d_antennas;
    uint64_t d_next = 0, d_first = 0, d_measured = 0;
    std::array<block, 16> d_ring{};
    ops::buffer d_centred; //!< [antenna][block parity]
};

} // namespace gr::stbc::link
