// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/thread/thread.hpp>
#include <atomic>
#include <chrono>

namespace gr::stbc {

//! Tells each of a block's threads whether to go on with slow work, once its flowgraph is
//! being stopped.
class stop_watcher
{
public:
    void start() { d_deadline = never; }

    void stop()
    {
        // Ordinary work ends long before this, and so is not lost when a flowgraph is
        // only being changed.
        constexpr std::chrono::milliseconds grace(100);
        clock::time_point unset = never;
        d_deadline.compare_exchange_strong(unset, clock::now() + grace);
    }

    bool goes_on()
    {
        // GNU Radio interrupts the block's own thread, and calls stop() only when that
        // ends.
        if (boost::this_thread::interruption_requested())
            stop();
        const clock::time_point deadline = d_deadline;
        return deadline == never || clock::now() < deadline;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr clock::time_point never = clock::time_point::max();

    std::atomic<clock::time_point> d_deadline{ never };
};

} // namespace gr::stbc
