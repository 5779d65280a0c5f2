// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/worker_pool.h"
#include "core/util/common.h"
#include "kernels/kernels.h"
#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/use_future.hpp>
#include <atomic>
#include <future>

namespace gr::stbc {

worker_pool::worker_pool(int threads) : d_threads(static_cast<size_t>(threads))
{
    require_range("threads", threads, 1, 64);
    if (threads > 1)
        d_helpers = std::make_unique<boost::asio::thread_pool>(d_threads - 1);
}

worker_pool::~worker_pool() = default;

void worker_pool::share(size_t total, const std::function<void(size_t, size_t)>& job)
{
    constexpr size_t slice = kernels::max_batch;
    const size_t threads = std::min(d_threads, divide_up(total, slice));
    if (threads <= 1) {
        job(0, total);
        return;
    }
    // Slices are claimed one by one, so a helper that wakes late just does less.
    std::atomic<size_t> next{ 0 };
    const auto work = [&] {
        for (size_t first = next.fetch_add(slice); first < total;
             first = next.fetch_add(slice))
            job(first, std::min(slice, total - first));
    };
    std::vector<std::future<void>> helpers;
    for (size_t i = 1; i < threads; i++)
        helpers.push_back(boost::asio::post(*d_helpers, boost::asio::use_future(work)));
    work();
    for (auto& helper : helpers)
        helper.get();
}

} // namespace gr::stbc
