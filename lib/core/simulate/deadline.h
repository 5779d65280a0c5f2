// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>

namespace gr::stbc {

//! So many seconds from now. Infinity never comes.
class deadline
{
public:
    explicit deadline(double seconds) : d_seconds(seconds) {}

    bool has_passed() const
    {
        return std::chrono::duration<double>(clock::now() - d_start).count() >= d_seconds;
    }

private:
    using clock = std::chrono::steady_clock;
    clock::time_point d_start = clock::now();
    double d_seconds;
};

} // namespace gr::stbc
