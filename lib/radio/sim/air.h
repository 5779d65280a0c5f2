// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bench.h"
#include "radio/seconds.h"
#include <mutex>
#include <optional>

namespace gr::stbc::sim {

class transmit_fifo;

/*!
 * What a device's two directions share. While both stream, the receiver hears the
 * transmitter live, through the bench. Otherwise the air is the file that `air` names.
 *
 * The air waits for a slow host, so that a busy machine does not fail a test. With the
 * argument `realtime` it does not.
 */
struct air {
    air(const device_arguments& arguments, power_amplifier amplifier);

    //! A transmitter's acts at once, on whatever is still in its FIFO.
    void set_gain(bool transmits, size_t channel, double gain);

    const device_arguments arguments;
    const bool realtime;
    std::mutex mutex; //!< for all that follows, and for the transmit_fifo
    power_amplifier amplifier;
    gains_db tx_gains{}, rx_gains{};
    transmit_fifo* transmitter = nullptr;
    size_t listener_depth = 0;     //!< of the receiver's FIFO; 0 unless it is streaming
    std::deque<air_sample> flying; //!< sent, and not yet heard
    std::optional<settings_log>
        gain_log; //!< the samples played before each transmit gain
};

//! A converter whose ratio is odd has only its CIC filter, which droops.
template <class Sample>
class cic_droop
{
public:
    void apply(std::vector<Sample>& samples)
    {
        // Four stages are 10 dB down at the outermost subcarrier, and so are these taps.
        constexpr float side = 0.187F;
        for (Sample& x : samples) {
            const Sample newest = x;
            for (size_t i = 0; i < x.size(); i++)
                x[i] = side * (newest[i] + d_older[i]) + (1 - 2 * side) * d_old[i];
            d_older = d_old;
            d_old = newest;
        }
    }

private:
    Sample d_old{}, d_older{};
};

} // namespace gr::stbc::sim
