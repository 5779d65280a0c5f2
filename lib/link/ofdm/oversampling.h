// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/demodulator.h"
#include <deque>
#include <functional>

namespace gr::stbc::link {

//! The low-pass filter that confines OFDM to its channel, at `factor` times its own rate.
//! Its gain is `factor`, and it delays by a whole number of the unfiltered samples.
std::vector<float> band_filter(size_t factor);

//! Receives oversampled OFDM. What it reports is in the samples that it was given.
class decimating_demodulator : public demodulator, private demodulator::listener
{
public:
    using maker = std::function<std::unique_ptr<demodulator>(demodulator::listener&)>;

    //! `make` gives the demodulator that follows the filter.
    decimating_demodulator(int antennas,
                           size_t factor,
                           const maker& make,
                           demodulator::listener& next);

    void push(const gr_complex* const* in, size_t count) override;
    void mark_gap() override;
    void flush() override;
    frame_scale scale() const override;
    air_reading reading() const override;

private:
    void on_frame(demodulated_frame frame) override;
    void on_bad_header(const std::string& cause) override { d_next.on_bad_header(cause); }

    void begin_stream();
    void filter();

    demodulator::listener& d_next;
    std::unique_ptr<demodulator> d_inner;
    size_t d_factor, d_reach;
    std::vector<std::vector<float>> d_taps; //!< for each phase of the input
    //! By antenna. `d_held` begins d_reach outputs before the next one.
    std::vector<std::vector<gr_complex>> d_held, d_outputs;
    std::vector<gr_complex> d_phase;
    uint64_t d_made = 0;
    std::deque<uint64_t> d_gaps; //!< the outputs that they come before
};

} // namespace gr::stbc::link
