// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/block_products.h"
#include "link/ofdm/frame_layout.h"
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
 *
 * Strong noise from one direction hides the repetition on every antenna. So they are also
 * scored as beams, each less what the earlier antennas predict of it.
 */
class preamble_detector
{
public:
    //! Blocks in a score: all that a sync field surely covers, wherever it starts.
    static constexpr size_t span = frame_layout::periods_per_pair * sync_field.pairs - 1;
    //! Periods from a candidate's position to where its training has surely begun.
    static constexpr size_t to_training =
        frame_layout::periods_per_pair * training_field.first;
    //! How many periods from its position a candidate's score needs.
    static constexpr size_t reach = to_training + span;

    struct candidate {
        uint64_t position; //!< up to one period after the start of the frame
        double rotation;   //!< the phase advance over one period, in cycles
        antenna_set ignored{};
        bool in_beams = false; //!< whether they show it much more clearly
    };

    //! What one antenna alone makes of the last candidate. Empty if it shows no sync
    //! field.
    std::optional<candidate> alone(size_t rx) const { return d_alone[rx]; }

    preamble_detector(const frame_layout& layout, size_t antennas);

    //! The next candidate, or none until more samples come.
    std::optional<candidate> search(const sample_buffer& samples);

    //! Where the search has got to.
    uint64_t position() const { return d_next * d_period; }

    //! Moves the search forward or back.
    void seek(uint64_t position);

private:
    struct score {
        double value = 0;
        complex direction = 0;

        void add(complex product, double early, double late);
        double rotation() const { return std::arg(direction) / (2 * pi); }
    };

    struct block : kernels::block_products {
        // Of the span that starts here.
        score antennas, beams;
        std::array<score, max_antennas> own;
    };

    block& ring(uint64_t index) { return d_ring[index % d_ring.size()]; }
    void measure(const sample_buffer& samples, uint64_t index);
    void score_antennas(uint64_t index);
    void score_beams(uint64_t index);
    bool peaks(score block::*kind);

    size_t d_period, d_antennas;
    uint64_t d_next = 0, d_first = 0, d_measured = 0;
    std::array<block, 16> d_ring{}; //!< a power of two, so that indexing is cheap
    static_assert(std::tuple_size_v<decltype(d_ring)> > reach);
    std::array<std::optional<candidate>, max_antennas> d_alone;
    std::array<kernels::centred_block, 2> d_centred{}; //!< even blocks, and odd
};

} // namespace gr::stbc::link
