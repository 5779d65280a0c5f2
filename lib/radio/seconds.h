// SPDX-License-Identifier: GPL-3.0-or-later
// A radio keeps real time, so the code that drives one must too.
#pragma once

#include <chrono>
#include <thread>

namespace gr::stbc {

inline double seconds_now()
{
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

inline void sleep_for(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

} // namespace gr::stbc
