// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/ordered_pool.h"
#include "qa/support/check.h"
#include <future>
#include <numeric>

using namespace gr::stbc;

QA_TEST(ordered_pool, outcomes_keep_their_order_though_the_first_job_ends_last)
{
    std::promise<void> last_has_worked;
    std::vector<int> outcomes, in_order(10);
    std::iota(in_order.begin(), in_order.end(), 0);
    ordered_pool pool(3, [] {});
    for (const int job : in_order) {
        const auto work = [&, job](size_t) {
            if (job == 0)
                last_has_worked.get_future().wait();
            if (job == 9)
                last_has_worked.set_value();
        };
        pool.add(job == 5 ? ordered_pool::work() : work,
                 [&, job] { outcomes.push_back(job); });
    }
    pool.finish();
    QA_CHECK(outcomes == in_order, outcomes.size(), " ran");
}

QA_TEST(ordered_pool, an_outcome_does_not_wait_for_another_call)
{
    for (const int threads : { 1, 2 }) {
        std::promise<void> ran;
        ordered_pool pool(threads, [] {});
        pool.add([](size_t) {}, [&] { ran.set_value(); });
        QA_CHECK(ran.get_future().wait_for(std::chrono::minutes(1)) ==
                     std::future_status::ready,
                 threads,
                 " threads");
    }
}

QA_TEST(ordered_pool, what_a_helper_throws_reaches_the_caller)
{
    ordered_pool pool(2, [] {});
    const std::string error = qa::error_of([&] {
        pool.add([](size_t) { throw std::runtime_error("no memory"); }, [] {});
        pool.finish();
    });
    QA_CHECK(error == "no memory", error);
}
