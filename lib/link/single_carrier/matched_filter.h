// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/sample_buffer.h"

namespace gr::stbc::link::single_carrier {

template <class T>
using by_antenna = std::array<T, max_antennas>;

//! Gives the output of the pulse's matched filter, and its slope, at any time in a frame.
class matched_filter
{
public:
    //! What is taken out of the samples first.
    struct tuning {
        uint64_t origin = 0;  //!< the sample at time 0
        double frequency = 0; //!< in cycles a symbol
        by_antenna<gr_complex> dc{};
        by_antenna<float> scale{}; //!< a gain, which is 0 for a silent antenna
    };

    matched_filter(size_t oversample, double rolloff);

    size_t oversample() const { return d_oversample; }
    size_t antennas() const { return d_planes.size() / d_oversample; }

    //! The samples that load() needs beyond its `symbols`, and as many before the origin.
    size_t margin(size_t slack) const { return (slack + d_reach + 1) * d_oversample; }

    //! Prepares for times, in symbols, that stray by up to `slack` from the first
    //! `symbols`.
    void
    load(const sample_buffer& samples, const tuning& tuned, size_t symbols, size_t slack);

    //! `count` outputs, a symbol apart. A time beyond those that were loaded is moved
    //! within. The gain is oversample() for DC and for a symbol, and its root for white
    //! noise.
    void read(size_t rx, double time, size_t count, gr_complex* out) const
    {
        filter(d_pulse, rx, time, count, out);
    }

    //! Their derivatives by time.
    void read_slope(size_t rx, double time, size_t count, gr_complex* out) const
    {
        filter(d_slope, rx, time, count, out);
    }

private:
    void filter(const std::vector<float>& table,
                size_t rx,
                double time,
                size_t count,
                gr_complex* out) const;

    size_t d_oversample, d_reach, d_fractions_a_sample, d_fractions, d_symbols = 0,
                                                                     d_slack = 0;
    std::vector<float> d_pulse, d_slope; //!< 2 d_reach taps for each fraction of a symbol
    //! [antenna][phase]: one sample of each symbol, so that a filter runs along memory.
    std::vector<ops::buffer> d_planes;
    ops::buffer d_ones, d_carrier;
};

} // namespace gr::stbc::link::single_carrier
