// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/frame_scanner.h"
#include <utility>

namespace gr::stbc::link {

frame_scanner::frame_scanner(int fft_len) : d_receiver(1, fft_len, {}, *this) {}

std::vector<frame_scanner::entry> frame_scanner::push(const gr_complex* samples,
                                                      size_t count)
{
    if (count == 0)
        d_receiver.flush();
    d_receiver.push(&samples, count);
    return std::exchange(d_found, {});
}

bool frame_scanner::on_header(const frame_header& header,
                              int64_t start,
                              const channel_report& channel)
{
    d_found.push_back(
        { start, header.sequence, header.kind == frame_kind::idle, channel.snr_db });
    return false;
}

} // namespace gr::stbc::link
