// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/ordered_pool.h"
#include "core/util/common.h"
#include <utility>

namespace gr::stbc {

ordered_pool::ordered_pool(int threads, std::function<void()> while_waiting)
    : d_while_waiting(std::move(while_waiting))
{
    require_range("threads", threads, 1, 64);
    try {
        for (size_t thread = 1; thread < static_cast<size_t>(threads); thread++)
            d_helpers.emplace_back(&ordered_pool::serve, this, thread);
    } catch (...) {
        close();
        throw;
    }
}

ordered_pool::~ordered_pool() { close(); }

void ordered_pool::close()
{
    lock held(d_mutex);
    d_closing = true;
    held.unlock();
    d_added.notify_all();
    for (std::thread& helper : d_helpers)
        helper.join();
}

void ordered_pool::add(work first, outcome second)
{
    // One job in ten can take many times as long, and the others must go on meanwhile.
    constexpr size_t jobs_for_each_helper = 16;
    const bool has_work = static_cast<bool>(first);
    lock held(d_mutex);
    d_jobs.push_back({ std::move(first), std::move(second), !has_work });
    if (has_work)
        d_waiting.push_back(&d_jobs.back());
    run_outcomes(held);
    held.unlock();
    if (has_work)
        d_added.notify_one();
    work_down_to(jobs_for_each_helper * d_helpers.size());
}

void ordered_pool::serve(size_t thread)
{
    lock held(d_mutex);
    while (!d_closing)
        d_waiting.empty() ? d_added.wait(held) : work_on_next(held, thread);
}

void ordered_pool::work_down_to(size_t jobs)
{
    lock held(d_mutex);
    while (d_jobs.size() > jobs) {
        if (!d_waiting.empty())
            work_on_next(held, 0);
        else if (d_ended.wait_for(held, std::chrono::milliseconds(5)) ==
                 std::cv_status::timeout)
            run_unlocked(held, d_while_waiting);
    }
    if (d_failure)
        std::rethrow_exception(std::exchange(d_failure, nullptr));
}

void ordered_pool::work_on_next(lock& held, size_t thread)
{
    job& next = *d_waiting.front();
    d_waiting.pop_front();
    run_unlocked(held, [&] { next.first(thread); });
    next.done = true;
    run_outcomes(held);
}

//! Those that are due, unless another thread is at them already.
void ordered_pool::run_outcomes(lock& held)
{
    if (std::exchange(d_in_outcome, true))
        return;
    while (!d_jobs.empty() && d_jobs.front().done) {
        // What the job holds is freed outside the lock too.
        run_unlocked(held, [&oldest = d_jobs.front()] {
            oldest.first = nullptr;
            std::exchange(oldest.second, nullptr)();
        });
        d_jobs.pop_front();
        d_ended.notify_one();
    }
    d_in_outcome = false;
}

void ordered_pool::run_unlocked(lock& held, const std::function<void()>& part)
{
    held.unlock();
    try {
        part();
        held.lock();
    } catch (...) {
        held.lock();
        d_failure = std::current_exception();
    }
}

} // namespace gr::stbc
