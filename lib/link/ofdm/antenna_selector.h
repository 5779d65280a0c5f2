// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/header_reader.h"

namespace gr::stbc::link {

/*!
 * Synchronises to a candidate and reads its header, on the antennas that belong together.
 *
 * They are first tried all at once. One that is dead, mirrored, mistuned or misaligned
 * would drag the timing and the carrier away from the rest. So if they disagree, each is
 * tried alone. The best then sets the timing, and those that do not fit it are ignored
 * for this frame.
 */
class antenna_selector
{
public:
    struct reading {
        frame_timing timing;
        std::optional<decoded_header> header;
    };

    antenna_selector(const frame_layout& layout, size_t antennas, header_reader& headers);

    //! Empty if it is no frame. Otherwise `headers` is left on this reading.
    std::optional<reading> read(const sample_buffer& samples,
                                const preamble_detector::candidate& candidate,
                                const preamble_detector& detector);

private:
    std::optional<reading> read_together(const sample_buffer& samples,
                                         const preamble_detector::candidate& candidate);
    double snr(size_t rx) const;
    size_t strongest() const;
    antenna_set misfits(size_t reference) const;

    size_t d_antennas, d_prefix;
    synchroniser d_synchroniser;
    header_reader& d_headers;
    size_t d_leader = 0; //!< the antenna that last set the timing alone
};

} // namespace gr::stbc::link
