// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/framing/header_decoder.h"
#include "link/single_carrier/synchroniser.h"
#include "link/single_carrier/timing_tracker.h"

namespace gr::stbc::link::single_carrier {

//! Fits the timing, carrier, DC, gains and noise to a frame's head, and reads its header.
class head_reader
{
public:
    //! The symbols by which a head's timing may stray from its candidate's.
    static constexpr size_t slack = search_reach + 2;

    head_reader(const sample_buffer& samples, matched_filter& filter)
        : d_samples(samples), d_filter(filter)
    {
    }

    //! Fits the preamble. Empty if the header fails its CRC, and cannot be repaired.
    std::optional<decoded_header> read(const acquisition& found);

    //! Now that the header has passed its CRC, it is as good as a preamble. Fits them
    //! both.
    void confirm(const frame_header& header, size_t copies);

    // Of the latest fit.
    const matched_filter::tuning& tuning() const { return d_tuning; }
    const timing_tracker& tracker() const { return d_tracker; }
    const sounding& head() const { return d_head; }
    const path_gains& gains() const { return d_gains; }
    const precisions& precision() const { return d_precision; }
    const grid& residual() const { return d_residual; }

private:
    void listen(sounding& part, grid sent);
    void fit();
    bool has_strayed() const;
    void measure();
    double retune();
    header_llrs llrs_of(const grid& heard, size_t copies, double frequency);

    const sample_buffer& d_samples;
    matched_filter& d_filter;
    codeword_encoder d_header_encoder{ header_code() };

    matched_filter::tuning d_tuning;
    timing_tracker d_tracker;
    sounding d_head;  //!< the part that is known
    sounding d_whole; //!< with as many copies of the header as were needed
    path_gains d_gains{};
    precisions d_precision{};
    grid d_residual;
    double d_frequency_error = 0; //!< its deviation

    std::vector<gr_complex> d_y, d_h;
    std::vector<float> d_llrs;
};

} // namespace gr::stbc::link::single_carrier
