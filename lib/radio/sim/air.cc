// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmit_fifo.h"

namespace gr::stbc::sim {

air::air(const device_arguments& arguments, power_amplifier amplifier)
    : arguments(arguments),
      realtime(arguments.has("realtime")),
      amplifier(std::move(amplifier))
{
    bench{ arguments }; // A bad argument must fail as the device opens.
}

void air::set_gain(bool transmits, size_t channel, double gain)
{
    const std::lock_guard lock(mutex);
    if (transmits && transmitter != nullptr) {
        transmitter->drain();
        if (!gain_log)
            gain_log.emplace(arguments, "gains");
        gain_log->add(std::to_string(transmitter->played()), gain);
    }
    if (channel < most_receivers)
        (transmits ? tx_gains : rx_gains)[channel] = gain;
}

} // namespace gr::stbc::sim
