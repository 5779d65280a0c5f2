// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/iq_reader.h"
#include "core/util/common.h"
#include <poll.h>
#include <unistd.h>

namespace gr::stbc::io {

static_assert(sizeof(off_t) == 8, "a recording can be longer than 2 GiB");

iq_reader::iq_reader(std::vector<iq_file> files)
{
    require(!files.empty(), "there are no files to read");
    for (iq_file& file : files) {
        require(file.channels > 0, "a file must have a channel");
        const sample_format& format = sample_format::find(file.datatype);
        input& in = d_inputs.emplace_back(input{ std::move(file), &format, {} });
        const std::string& head = in.file.head;
        std::copy(head.begin(), head.end(), in.queue.reserve(head.size()));
        in.queue.commit(head.size());
        in.exhausted = in.file.descriptor < 0;
    }
}

size_t iq_reader::ready() const
{
    size_t count = SIZE_MAX;
    for (const input& in : d_inputs)
        count = std::min(count, in.samples());
    return count;
}

bool iq_reader::ended() const
{
    return std::any_of(d_inputs.begin(), d_inputs.end(), [](const input& in) {
        return in.exhausted && in.samples() == 0;
    });
}

bool iq_reader::has_leftovers() const
{
    return std::any_of(d_inputs.begin(), d_inputs.end(), [](const input& in) {
        return in.queue.size() > 0;
    });
}

void iq_reader::fill_from_file(size_t which, size_t samples)
{
    input& in = d_inputs[which];
    std::vector<extent>& extents = *in.file.extents;
    while (in.samples() < samples && in.next_extent < extents.size()) {
        auto& [offset, left] = extents[in.next_extent];
        auto count = static_cast<size_t>(
            std::min<uint64_t>(left, (samples - in.samples()) * in.stride()));
        uint8_t* to = in.queue.reserve(count);
        if (offset < 0) {
            const std::vector<gr_complex> zeros(count / in.format->bytes);
            in.format->encode(zeros.data(), zeros.size(), to, 1);
        } else if (count > 0) {
            const ssize_t got = pread(in.file.descriptor, to, count, offset);
            if (got <= 0) // The file has shrunk, if there is no other error.
                throw file_error(got < 0 ? errno : ENODATA, which);
            count = static_cast<size_t>(got);
            offset += got;
        }
        in.queue.commit(count);
        left -= count;
        in.next_extent += left == 0 ? 1 : 0;
    }
    in.exhausted = in.next_extent == extents.size();
}

void iq_reader::fill_from_pipes(size_t samples)
{
    constexpr int timeout_ms = 50;
    constexpr size_t pipe_capacity = 1 << 16;
    const bool starved = ready() == 0;
    std::vector<pollfd> pipes;
    for (const input& in : d_inputs) {
        // One runs ahead only while another has nothing.
        const bool wanted =
            in.samples() < samples || (starved && in.queue.size() < greatest_lead);
        const bool open = !in.file.extents && !in.exhausted;
        pipes.push_back({ open && wanted ? in.file.descriptor : -1, POLLIN, 0 });
    }
    if (poll(pipes.data(), pipes.size(), starved && !ended() ? timeout_ms : 0) <= 0)
        return;
    for (size_t i = 0; i < pipes.size(); i++) {
        if (pipes[i].revents == 0)
            continue;
        byte_queue& queue = d_inputs[i].queue;
        const ssize_t got =
            ::read(pipes[i].fd, queue.reserve(pipe_capacity), pipe_capacity);
        if (got < 0 && errno != EAGAIN && errno != EINTR)
            throw file_error(errno, i);
        queue.commit(static_cast<size_t>(std::max<ssize_t>(got, 0)));
        d_inputs[i].exhausted = got == 0;
    }
}

size_t iq_reader::read(gr_complex* const* out, size_t room)
{
    for (size_t i = 0; i < d_inputs.size(); i++)
        if (d_inputs[i].file.extents)
            fill_from_file(i, room);
    if (ready() < room)
        fill_from_pipes(room);
    const size_t count = std::min(ready(), room);
    for (input& in : d_inputs) {
        for (size_t channel = 0; channel < in.file.channels && count > 0; channel++)
            in.format->decode(in.queue.front() + channel * in.format->bytes,
                              in.file.channels,
                              count,
                              *out++);
        in.queue.pop(count * in.stride());
    }
    return count;
}

} // namespace gr::stbc::io
