// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/antenna_selector.h"

namespace gr::stbc::link {
namespace {

// Samples that hold no training read as an SNR of up to 0 dB. A true signal that is this
// far below the best antenna's adds under 0.3 dB to it.
constexpr double surely_training = 2, far_weaker = 16;
//! Radians between two antennas' rotations over a pair of symbols. Separate oscillators
//! with 4 degrees of phase noise all but never reach it.
constexpr double most_rotation = 0.2;
//! Another antenna takes the lead only if its SNR is this many times the leader's. Their
//! streams may be at different frames, and each change then skips or repeats some.
constexpr double hysteresis = 2;

} // namespace

antenna_selector::antenna_selector(const frame_layout& layout,
                                   size_t antennas,
                                   header_reader& headers)
    : d_antennas(antennas),
      d_prefix(layout.prefix),
      d_synchroniser(layout, antennas),
      d_headers(headers)
{
}

//! On a subcarrier, in the last reading.
double antenna_selector::snr(size_t rx) const
{
    return of_antenna(d_headers.training().estimate().gains, rx).abs2().mean();
}

size_t antenna_selector::strongest() const
{
    size_t best = 0;
    for (size_t rx = 1; rx < d_antennas; rx++)
        best = snr(rx) > snr(best) ? rx : best;
    return best;
}

antenna_set antenna_selector::misfits(size_t reference) const
{
    const channel_estimator& training = d_headers.training();
    const auto products = static_cast<double>(2 * training.estimate().gains.rows());
    antenna_set found = d_headers.other_headers();
    for (size_t rx = 0; rx < d_antennas; rx++) {
        const double own = snr(rx), best = snr(reference);
        const double apart =
            std::remainder(training.rotation(rx) - training.rotation(reference), 2 * pi);
        // The product of two gains at an SNR of s has a phase of variance 1/s + 1/2s^2.
        const double variance = (1 / own + 1 / (2 * own * own) + 1 / best) / products;
        // One that hears only an interferer helps to cancel it.
        if ((own < std::min(surely_training, best / far_weaker) &&
             !training.forms_beams()) ||
            std::abs(apart) > most_rotation + 4 * std::sqrt(variance))
            found.set(rx);
    }
    return found;
}

std::optional<antenna_selector::reading>
antenna_selector::read_together(const sample_buffer& samples,
                                const preamble_detector::candidate& candidate)
{
    const auto timing = d_synchroniser.confirm(samples, candidate);
    if (!timing)
        return std::nullopt;
    return reading{ *timing, d_headers.read(samples, *timing) };
}

std::optional<antenna_selector::reading>
antenna_selector::read(const sample_buffer& samples,
                       const preamble_detector::candidate& candidate,
                       const preamble_detector& detector)
{
    const std::optional<reading> all = read_together(samples, candidate);
    if (d_antennas == 1 || (all && all->header && all->timing.skew <= d_prefix &&
                            misfits(strongest()).none()))
        return all;

    std::optional<frame_timing> lead;
    size_t leader = d_leader;
    double best = 0;
    for (size_t rx = 0; rx < d_antennas; rx++) {
        const auto own = detector.alone(rx);
        const auto alone = own ? read_together(samples, *own) : std::nullopt;
        if (!alone || !alone->header)
            continue;
        if (const double merit = snr(rx) * (rx == d_leader ? hysteresis : 1);
            merit > best) {
            best = merit;
            leader = rx;
            lead = alone->timing;
        }
    }
    if (!lead) {
        if (all)
            d_headers.read(samples, all->timing);
        return all;
    }
    d_leader = leader;

    frame_timing timing = *lead;
    timing.ignored.reset();
    auto header = d_headers.read(samples, timing);
    timing.ignored = header ? misfits(leader) : lead->ignored;
    if (timing.ignored[leader])
        timing.ignored = lead->ignored;
    if (timing.ignored.any())
        header = d_headers.read(samples, timing);
    return reading{ timing, header };
}

} // namespace gr::stbc::link
