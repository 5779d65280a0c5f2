// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/iq_writer.h"
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <climits>

namespace gr::stbc::io {
namespace {

// Standard output is shared with other programs, so it cannot be made non-blocking. A
// pipe that poll() finds ready still takes PIPE_BUF bytes without blocking.
size_t most_without_blocking(int descriptor)
{
    struct stat status = {};
    const bool regular = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
    return regular || (fcntl(descriptor, F_GETFL) & O_NONBLOCK) != 0 ? SIZE_MAX
                                                                     : PIPE_BUF;
}

bool is_over_full_scale(gr_complex sample)
{
    // A sample that was limited to 1 may have been rounded up.
    constexpr float full_scale = 1.0001F;
    return std::max(std::abs(sample.real()), std::abs(sample.imag())) > full_scale;
}

} // namespace

iq_writer::iq_writer(const std::vector<iq_file>& files)
{
    for (const iq_file& file : files)
        d_outputs.push_back({ file.descriptor,
                              &sample_format::find(file.datatype),
                              file.channels,
                              most_without_blocking(file.descriptor),
                              {} });
}

void iq_writer::add(const gr_complex* const* in, size_t count)
{
    for (output& out : d_outputs) {
        const size_t bytes = count * out.channels * out.format->bytes;
        uint8_t* to = out.queue.reserve(bytes);
        for (size_t channel = 0; channel < out.channels && count > 0; channel++) {
            const gr_complex* from = *in++;
            out.format->encode(
                from, count, to + channel * out.format->bytes, out.channels);
            if (out.format->saturates)
                d_clipped += static_cast<uint64_t>(
                    std::count_if(from, from + count, is_over_full_scale));
        }
        out.queue.commit(bytes);
    }
}

void iq_writer::flush()
{
    // Long enough for a reader that keeps up to be given a turn.
    constexpr int timeout_ms = 5;
    std::vector<pollfd> files(d_outputs.size());
    while (!is_empty()) {
        for (size_t i = 0; i < files.size(); i++) {
            const output& out = d_outputs[i];
            files[i] = { out.queue.size() > 0 ? out.descriptor : -1, POLLOUT, 0 };
        }
        if (poll(files.data(), files.size(), timeout_ms) <= 0)
            return;
        for (size_t i = 0; i < files.size(); i++) {
            if (files[i].revents == 0)
                continue;
            output& out = d_outputs[i];
            const ssize_t put = write(out.descriptor,
                                      out.queue.front(),
                                      std::min(out.queue.size(), out.most_at_once));
            if (put < 0 && errno != EAGAIN && errno != EINTR)
                throw file_error(errno, i);
            out.queue.pop(static_cast<size_t>(std::max<ssize_t>(put, 0)));
        }
    }
}

bool iq_writer::is_empty() const
{
    return std::all_of(d_outputs.begin(), d_outputs.end(), [](const output& out) {
        return out.queue.size() == 0;
    });
}

bool iq_writer::wants_more() const
{
    const auto [least, most] = std::minmax_element(
        d_outputs.begin(), d_outputs.end(), [](const output& a, const output& b) {
            return a.queue.size() < b.queue.size();
        });
    return least->queue.size() == 0 && most->queue.size() < greatest_lead;
}

} // namespace gr::stbc::io
