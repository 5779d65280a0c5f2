// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/iq_file.h"
#include <atomic>

namespace gr::stbc::io {

/*!
 * Writes the antennas to one or more files. It gives to whichever pipe has room, so it
 * cannot deadlock with a reader that serves both.
 */
class iq_writer
{
public:
    explicit iq_writer(const std::vector<iq_file>& files);

    //! Queues `count` samples of each antenna.
    void add(const gr_complex* const* in, size_t count);

    //! Writes until all is written or no file has taken any for a moment. \throws
    //! file_error
    void flush();

    //! Samples that were too large for an integer type, over all antennas.
    uint64_t clipped() const { return d_clipped; }

    bool is_empty() const;
    //! Whether a reader may be waiting for more, while the queues still have room.
    bool wants_more() const;

private:
    struct output {
        int descriptor;
        const sample_format* format;
        size_t channels, most_at_once;
        byte_queue queue;
    };

    std::vector<output> d_outputs;
    std::atomic<uint64_t> d_clipped{ 0 };
};

} // namespace gr::stbc::io
