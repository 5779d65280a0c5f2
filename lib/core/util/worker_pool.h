// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace boost::asio {
class thread_pool;
}

namespace gr::stbc {

//! Shares a range of codewords between the calling thread and some helpers.
class worker_pool
{
public:
    //! `threads`, 1 to 64, includes the caller.
    explicit worker_pool(int threads);
    ~worker_pool();

    //! Calls job(first, count), which must not throw, on slices that cover [0, total).
    void share(size_t total, const std::function<void(size_t, size_t)>& job);

private:
    size_t d_threads;
    std::unique_ptr<boost::asio::thread_pool> d_helpers;
};

} // namespace gr::stbc
