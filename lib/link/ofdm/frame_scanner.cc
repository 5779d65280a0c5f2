// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/frame_scanner.h"
#include "link/ofdm/ofdm_demodulator.h"

namespace gr::stbc::link {

frame_scanner make_frame_scanner(int fft_len)
{
    struct scanner : demodulator::listener {
        explicit scanner(int fft_len) : headers(1, fft_len, {}, *this, true) {}
        void on_bad_header(const std::string&) override {}
        void on_frame(demodulated_frame f) override
        {
            found.emplace_back(f.start,
                               f.header.sequence,
                               f.header.kind == frame_kind::idle,
                               f.report.snr_db,
                               f.report.carrier_offset);
        }

        ofdm_demodulator headers;
        std::vector<scanned_header> found;
    };
    return [s = std::make_shared<scanner>(fft_len)](const gr_complex* samples,
                                                    size_t count) {
        if (count == 0)
            s->headers.flush();
        s->headers.push(&samples, count);
        return std::exchange(s->found, {});
    };
}

} // namespace gr::stbc::link
