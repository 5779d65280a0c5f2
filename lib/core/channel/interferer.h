// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/channel/random_sequence.h"
#include <gnuradio/stbc/radio_model.h>

namespace gr::stbc {

//! A radio_model's tones, bursts and recording. A sample depends only on its position.
class interferer
{
public:
    //! \throws std::invalid_argument for a parameter out of range.
    interferer(const radio_model& model, uint64_t seed);

    //! Adds what antenna `rx` hears at the `count` positions from `first`.
    void add(size_t rx, uint64_t first, size_t count, gr_complex* y);

private:
    using antenna_gains = std::array<gr_complex, kernels::max_rx>;
    struct tone {
        double frequency;
        antenna_gains gains;
    };

    std::vector<tone> d_tones;
    uint64_t d_burst_length, d_burst_period;
    random_sequence d_burst_noise;
    std::vector<gr_complex> d_recording;
    antenna_gains d_burst_gains{}, d_recording_gains{};
};

} // namespace gr::stbc
