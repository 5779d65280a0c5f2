// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/echo_watch.h"

namespace gr::stbc::link::single_carrier {
namespace {

//! In symbols. Later echoes are still counted as noise, but are not named.
constexpr int earliest_echo = -3, latest_echo = 10;

//! The frames that are averaged.
constexpr uint64_t echo_memory = 8;
//! After the first so many, one frame in this many is looked at.
constexpr uint64_t echo_stride = 11;

//! Fainter echoes harm only 256 points without FEC, and may be a radio's own filters.
constexpr double faintest_echo = 1e-3;

} // namespace

void echo_watch::add(const head_reader& reader)
{
    if (d_heard++ >= echo_memory && d_heard % echo_stride != 0)
        return;
    const sounding& head = reader.head();
    double echo = 0, noise = 0, signal = 0;
    for (size_t rx = 0; rx < head.antennas(); rx++) {
        const float precision = reader.precision()[rx];
        if (precision == 0)
            continue;
        noise++;
        signal += snr_of(reader.gains(), reader.precision(), rx);
        for (int lag = earliest_echo; lag <= latest_echo; lag++)
            for (Index tx = 0; tx < 2 && lag != 0; tx++) {
                const size_t count = head.size() - std::abs(lag);
                const gr_complex sum =
                    ops::correlate(&reader.residual()(std::max(lag, 0), rx),
                                   &head.x(std::max(-lag, 0), tx),
                                   count);
                // Noise alone gives this a mean of 1 / count.
                const auto n = static_cast<double>(count);
                echo += (2 * std::norm(sum) * precision / n - 1) / n;
            }
    }
    if (!(signal > 0 && std::isfinite(echo / signal)))
        return;
    echo = std::min(echo, noise);
    d_frames = std::min<double>(d_frames + 1, echo_memory);
    d_share += (echo / noise - d_share) / d_frames;
    d_power += (echo / signal - d_power) / d_frames;
}

double echo_watch::power_db() const
{
    return d_share > 0.5 && d_power > faintest_echo ? 10 * std::log10(d_power) : NAN;
}

} // namespace gr::stbc::link::single_carrier
