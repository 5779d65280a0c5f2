// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/sample_buffer.h"
#include "link/single_carrier/layout.h"
#include <optional>

namespace gr::stbc::link::single_carrier {

/*!
 * Finds the places where a preamble may begin, at any signal level and carrier offset.
 *
 * Each of the preamble's last two periods is correlated with the one before. The two
 * results have opposite signs, so their difference is large. A tone gives two equal ones.
 * It is cheap and often wrong, and the synchroniser has the last word.
 */
class repeat_detector
{
public:
    //! It tries a place every so many symbols.
    static constexpr size_t step = 4;

    struct candidate {
        uint64_t position;
        double frequency; //!< in cycles a symbol, but for a multiple of 1 / period
        float strength;
    };

    explicit repeat_detector(size_t oversample) : d_oversample(oversample)
    {
        seek(sample_buffer::origin);
    }

    //! The next candidate, or nothing if that needs more samples.
    std::optional<candidate> search(const sample_buffer& samples);

    //! Goes on from about there, forwards or back.
    void seek(uint64_t position);

    //! No candidate will come before this.
    uint64_t position() const
    {
        return (d_best ? d_best->block : d_next) * step * d_oversample;
    }

private:
    static constexpr size_t blocks_per_period = period / step;

    //! Sums over one step, for each antenna.
    struct block {
        std::array<gr_complex, max_antennas> lagged;
        std::array<float, max_antennas> energy;
    };
    struct one_period {
        Eigen::Array44f re = Eigen::Array44f::Zero(), im = re;
    };
    struct peak {
        uint64_t block;
        float strength;
        gr_complex correlation;
    };

    bool add_period(const sample_buffer& samples);
    peak measure(size_t antennas) const;

    size_t d_oversample;
    uint64_t d_first = 0,
             d_next = 0; //!< blocks: the first that is kept, and the next to try
    std::vector<block> d_blocks;
    std::array<one_period, max_antennas> d_last_period;
    std::optional<peak> d_best;
};

} // namespace gr::stbc::link::single_carrier
