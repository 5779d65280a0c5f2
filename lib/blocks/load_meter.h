// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::stbc {

//! The time that a block takes over a radio's samples, as a share of the time that the
//! radio took to make them. Above 1, the block falls behind.
class load_meter
{
public:
    void add(double seconds_of_work, double seconds_of_samples)
    {
        // Long enough to span the system's own hiccups.
        constexpr double memory_seconds = 0.5;
        const double kept =
            std::exp(-std::fmax(seconds_of_work, seconds_of_samples) / memory_seconds);
        d_work = d_work * kept + seconds_of_work;
        d_samples = d_samples * kept + seconds_of_samples;
        d_lag = std::fmax(d_lag + seconds_of_work - seconds_of_samples, 0);
    }

    //! Whether it is further behind than a radio's buffers can hold.
    bool is_far_behind() const
    {
        constexpr double buffered_seconds = 0.5;
        return d_lag > buffered_seconds;
    }

    //! NaN until it has seen enough to tell.
    double load() const
    {
        constexpr double enough_seconds = 0.05;
        return std::fmax(d_work, d_samples) > enough_seconds ? d_work / d_samples : NAN;
    }

private:
    double d_work = 0, d_samples = 0, d_lag = 0;
};

} // namespace gr::stbc
