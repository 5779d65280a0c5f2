// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/grid.h"
#include "link/sample_buffer.h"
#include <gnuradio/fft/fft.h>
#include <optional>

namespace gr::stbc::link {

//! A steady tone among the samples.
struct spur {
    double frequency; //!< in cycles per sample
    std::array<gr_complex, max_antennas> amplitude;
    double share; //!< of the power in its window, on the antenna where that is largest
};

/*!
 * Finds a spur in a periodogram, knowing nothing of the frames. Under a signal it finds
 * one from about 18 dB below it. Frames that repeat make lines too. They come in combs,
 * so few stand clear of their neighbours as a spur must.
 */
class spur_search
{
public:
    static constexpr size_t window = 4096;

    spur_search();

    //! The strongest in the window from `first`, with its amplitudes at that position.
    std::optional<spur> find(const sample_buffer& samples, uint64_t first);

private:
    std::optional<double> find_peak() const;
    const gr_complex* tapered(const gr_complex* samples);

    fft::fft_complex_fwd d_fft;
    std::vector<float> d_taper, d_power;
};

} // namespace gr::stbc::link
