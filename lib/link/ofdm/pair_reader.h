// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/interference/spatial_whitener.h"
#include "link/ofdm/sync/synchroniser.h"

namespace gr::stbc::link {

//! Turns samples into pairs of symbols, without their DC and carrier offset. A pair's
//! place is in samples from the start of its frame.
class pair_reader
{
public:
    explicit pair_reader(const frame_layout& layout);

    //! Each antenna will be scaled by its weight, and they are then mixed into `beams`.
    void start(const frame_timing& timing,
               const Eigen::ArrayXf& weights,
               spatial_whitener beams = {});

    //! The position that the samples must reach for a pair at this place.
    uint64_t needed_for(size_t place) const
    {
        return window_of(place) + d_layout.symbol_length() + d_layout.fft_len;
    }

    grid read(const sample_buffer& samples, size_t place);

    //! What a DC of 1 adds to the pair on an antenna of weight 1.
    grid dc_response(size_t place);

    //! The position of the frame's first sample, by the middle of the channel's delays.
    uint64_t frame_start() const { return window_of(0) - d_layout.prefix / 2; }
    double carrier_offset() const { return d_timing.offset; }

private:
    uint64_t window_of(size_t place) const
    {
        return d_timing.window + place - d_layout.start_of(training_field);
    }
    gr_complex derotation(uint64_t window) const;
    void transform(const gr_complex* window,
                   const gr_complex& dc,
                   const gr_complex& factor,
                   gr_complex* out);

    const frame_layout& d_layout;
    fft::fft_complex_fwd d_fft;
    frame_timing d_timing{};
    Eigen::ArrayXf d_weights;
    spatial_whitener d_beams;
    ops::buffer d_ones, d_ramp; //!< which undoes the carrier offset within a window
};

//! Appends the data subcarriers of a pair and its channel, as code::decode() takes them.
void append_codewords(const frame_layout& layout,
                      const grid_view& heard,
                      const grid_view& gains,
                      std::vector<gr_complex>& y,
                      std::vector<gr_complex>& h);

//! The gains that a pair's pilots show, with a row for each pilot.
grid pilot_gains(const frame_layout& layout, size_t pair, const grid& heard);

//! The same, less the `gains` that were expected on every subcarrier.
grid pilot_errors(const frame_layout& layout,
                  size_t pair,
                  const grid& heard,
                  const grid& gains);

} // namespace gr::stbc::link
