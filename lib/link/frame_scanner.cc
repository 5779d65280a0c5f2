// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_scanner.h"
#include "link/frame_format.h"
#include <utility>

namespace gr::stbc::link {

frame_scanner make_frame_scanner(const waveform& form)
{
    struct scanner : demodulator::listener {
        explicit scanner(const waveform& form)
            : headers(frame_format(form).make_demodulator(1, {}, *this, true))
        {
        }
        void on_bad_header(const std::string&) override {}
        void on_frame(demodulated_frame f) override
        {
            f.finish();
            found.emplace_back(f.start,
                               f.header.sequence,
                               f.header.kind == frame_kind::idle,
                               f.report.snr_db,
                               f.report.carrier_offset);
        }

        std::unique_ptr<demodulator> headers;
        std::vector<scanned_header> found;
    };
    return
        [s = std::make_shared<scanner>(form)](const gr_complex* samples, size_t count) {
            if (count == 0)
                s->headers->flush();
            s->headers->push(&samples, count);
            return std::exchange(s->found, {});
        };
}

} // namespace gr::stbc::link
