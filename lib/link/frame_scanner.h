// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/stbc/waveform.h>
#include <functional>
#include <tuple>

namespace gr::stbc::link {

//! Its frame's start in the stream, its number, whether it is idle, its SNR in dB,
//! and its carrier offset in cycles per sample.
using scanned_header = std::tuple<int64_t, uint32_t, bool, double, double>;

//! Takes further samples, and gives the headers that they complete. None end the stream.
using frame_scanner =
    std::function<std::vector<scanned_header>(const gr_complex*, size_t)>;

//! It lists the headers that one antenna hears, and reads no payload.
STBC_API frame_scanner make_frame_scanner(const waveform& form);

} // namespace gr::stbc::link
