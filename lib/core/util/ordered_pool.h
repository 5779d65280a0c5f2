// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::stbc {

/*!
 * Runs jobs that have two parts. The first, its work, may run beside that of other jobs.
 * The second, its outcome, runs alone, and in the order that the jobs were added. Either
 * may run in any of the threads, so an outcome never waits for the next call.
 *
 * One thread makes all the calls. If a part throws, a later call throws that.
 */
class ordered_pool
{
public:
    //! It is told which thread runs it, from 0.
    using work = std::function<void(size_t)>;
    using outcome = std::function<void()>;

    //! `threads`, 1 to 64, includes the caller. That calls `while_waiting` every few
    //! milliseconds for as long as it waits for the others.
    ordered_pool(int threads, std::function<void()> while_waiting);
    //! Jobs that have not begun are dropped.
    ~ordered_pool();

    size_t threads() const { return d_helpers.size() + 1; }

    //! `first` may be empty. While too many jobs are waiting, the caller works on them.
    void add(work first, outcome second);

    //! Returns once every outcome has run.
    void finish() { work_down_to(0); }

private:
    using lock = std::unique_lock<std::mutex>;

    struct job {
        work first;
        outcome second;
        bool done;
    };

    void serve(size_t thread);
    void work_down_to(size_t jobs);
    void work_on_next(lock& held, size_t thread);
    void run_outcomes(lock& held);
    void run_unlocked(lock& held, const std::function<void()>& part);
    void close();

    std::function<void()> d_while_waiting;
    std::mutex d_mutex;
    std::condition_variable d_added, d_ended;
    std::deque<job> d_jobs;     //!< until their outcomes have run
    std::deque<job*> d_waiting; //!< those whose work has not begun
    bool d_in_outcome = false, d_closing = false;
    std::exception_ptr d_failure;
    std::vector<std::thread> d_helpers;
};

} // namespace gr::stbc
