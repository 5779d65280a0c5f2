// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/sample_format.h"
#include <algorithm>
#include <optional>
#include <system_error>
#include <utility>

namespace gr::stbc::io {

//! Bytes of a file that hold samples. An offset of -1 stands for that much silence.
using extent = std::pair<int64_t, uint64_t>;

//! An open file or pipe of one antenna's samples, or of several interleaved.
struct iq_file {
    int descriptor; //!< the caller's, who closes it
    std::string datatype;
    size_t channels;
    //! Where a file's samples lie. Without this it is read in order to its end, as a
    //! pipe.
    std::optional<std::vector<extent>> extents;
    //! What was read from a pipe already. If `descriptor` is -1, nothing follows it.
    std::string head;
};

inline size_t count_antennas(const std::vector<iq_file>& files)
{
    size_t count = 0;
    for (const iq_file& file : files)
        count += file.channels;
    return count;
}

//! A failed read or write, and which of the files it was on.
struct STBC_API file_error : std::system_error {
    file_error(int number, size_t which)
        : std::system_error(number, std::generic_category()), file(which)
    {
    }
    size_t file;
};

// A program at the other end of two pipes may read or write a long run of one before it
// touches the other. This many bytes of a pipe can wait for the other to catch up.
constexpr size_t greatest_lead = size_t{ 16 } << 20;

//! Bytes that are added at the back and taken from the front.
class byte_queue
{
public:
    size_t size() const { return d_end - d_begin; }
    const uint8_t* front() const { return d_bytes.data() + d_begin; }
    void pop(size_t count) { d_begin += count; }

    //! Room for `count` more bytes, of which commit() then adds some or all.
    uint8_t* reserve(size_t count)
    {
        // Moving the rest down is worth it only once half of the bytes are stale.
        if (d_begin > 0 && d_begin >= size()) {
            std::copy_n(front(), size(), d_bytes.data());
            d_end -= std::exchange(d_begin, 0);
        }
        d_bytes.resize(std::max(d_bytes.size(), d_end + count));
        return d_bytes.data() + d_end;
    }
    void commit(size_t count) { d_end += count; }

private:
    std::vector<uint8_t> d_bytes;
    size_t d_begin = 0, d_end = 0;
};

} // namespace gr::stbc::io
