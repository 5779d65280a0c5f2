// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/iq_file.h"

namespace gr::stbc::io {

/*!
 * Reads the antennas of one or more files in step, until the shortest ends. It takes from
 * whichever pipe has something, so it cannot deadlock with a writer that serves both.
 */
class STBC_API iq_reader
{
public:
    explicit iq_reader(std::vector<iq_file> files);

    /*!
     * Up to `room` samples of each antenna. None if a pipe has given too little within a
     * twentieth of a second, or at the end. \throws file_error
     */
    size_t read(gr_complex* const* out, size_t room);

    bool ended() const;
    //! Whether bytes were read that have no partner, or make no whole sample.
    bool has_leftovers() const;

private:
    struct input {
        iq_file file;
        const sample_format* format;
        byte_queue queue;
        size_t next_extent = 0;
        bool exhausted = false;

        size_t stride() const { return format->bytes * file.channels; }
        size_t samples() const { return queue.size() / stride(); }
    };

    void fill_from_file(size_t which, size_t samples);
    void fill_from_pipes(size_t samples);
    size_t ready() const;

    std::vector<input> d_inputs;
};

} // namespace gr::stbc::io
