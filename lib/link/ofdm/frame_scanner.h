// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_receiver.h"

namespace gr::stbc::link {

//! Lists the headers that one antenna hears, and reads no payload.
class STBC_API frame_scanner : private frame_listener
{
public:
    struct entry {
        int64_t start; //!< in samples of the stream
        uint32_t sequence;
        bool idle;
        double snr_db;
    };

    explicit frame_scanner(int fft_len);

    //! The headers that these further samples complete. No samples end the stream.
    std::vector<entry> push(const gr_complex* samples, size_t count);

private:
    bool on_header(const frame_header& header,
                   int64_t start,
                   const channel_report& channel) override;
    void on_frame(const received_frame&) override {}
    void on_bad_header(const std::string&) override {}

    frame_receiver d_receiver;
    std::vector<entry> d_found;
};

} // namespace gr::stbc::link
