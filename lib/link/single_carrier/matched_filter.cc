// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/matched_filter.h"
#include "core/util/raised_cosine.h"
#include "kernels/fir.h"

namespace gr::stbc::link::single_carrier {

matched_filter::matched_filter(size_t oversample, double rolloff)
    : d_oversample(oversample),
      d_reach(root_raised_cosine_reach(rolloff)),
      // To round a time to these adds interference 55 dB down.
      d_fractions_a_sample(divide_up(512, oversample)),
      d_fractions(d_fractions_a_sample * oversample)
{
    const auto fractions = static_cast<double>(d_fractions);
    std::vector<double> pulse(2 * d_reach * d_fractions + 3);
    for (size_t i = 0; i < pulse.size(); i++)
        pulse[i] = root_raised_cosine(rolloff,
                                      (static_cast<double>(i) - 1) / fractions -
                                          static_cast<double>(d_reach));
    for (size_t fraction = 0; fraction <= d_fractions; fraction++)
        for (size_t tap = 1; tap <= 2 * d_reach; tap++) {
            const size_t i = 1 + tap * d_fractions - fraction;
            d_pulse.push_back(static_cast<float>(pulse[i]));
            d_slope.push_back(
                static_cast<float>((pulse[i - 1] - pulse[i + 1]) * fractions / 2));
        }
}

void matched_filter::load(const sample_buffer& samples,
                          const tuning& tuned,
                          size_t symbols,
                          size_t slack)
{
    d_slack = slack;
    d_planes.resize(samples.antennas() * d_oversample);
    const size_t lead = margin(slack) / d_oversample, rows = symbols + 2 * lead;
    const auto samples_a_symbol = static_cast<double>(d_oversample);
    d_ones.resize(std::max(d_ones.size(), rows), 1);
    d_carrier.resize(d_ones.size());
    ops::rotate(d_carrier.data(),
                d_ones.data(),
                tuned.frequency * static_cast<double>(lead),
                -tuned.frequency,
                rows);
    for (size_t phase = 0; phase < d_oversample; phase++) {
        if (phase > 0)
            ops::scale(
                d_carrier.data(),
                d_carrier.data(),
                gr_complex(std::polar(1.0, -2 * pi * tuned.frequency / samples_a_symbol)),
                rows);
        for (size_t rx = 0; rx < samples.antennas(); rx++) {
            const gr_complex* in = samples.at(rx, tuned.origin - margin(slack) + phase);
            ops::buffer& plane = d_planes[rx * d_oversample + phase];
            plane.resize(d_ones.size());
            const gr_complex dc = tuned.dc[rx];
            const float scale = tuned.scale[rx];
            for (size_t row = 0; row < rows; row++)
                plane[row] = (in[row * d_oversample] - dc) * scale;
            ops::multiply(plane.data(), plane.data(), d_carrier.data(), rows);
        }
    }
    d_symbols = symbols;
}

void matched_filter::filter(const std::vector<float>& table,
                            size_t rx,
                            double time,
                            size_t count,
                            gr_complex* out) const
{
    const auto latest = static_cast<double>(d_symbols + 2 * d_slack - count);
    const double within =
        std::min(latest, std::max(0.0, time + static_cast<double>(d_slack)));
    // With half a fraction more, cutting off rounds to the nearest.
    const double rounded = within + 0.5 / static_cast<double>(d_fractions);
    auto row = static_cast<ptrdiff_t>(rounded);
    size_t fraction = static_cast<unsigned>((rounded - static_cast<double>(row)) *
                                            static_cast<double>(d_fractions));
    // The planes begin d_reach + 1 before the slack, and the taps d_reach - 1 before the
    // time.
    row += 2;
    std::fill_n(out, count, 0);
    // Each later phase is a sample later, so it is read a sample earlier.
    for (size_t phase = 0; phase < d_oversample; phase++) {
        kernels::add_filtered(&table[fraction * 2 * d_reach],
                              2 * d_reach,
                              &d_planes[rx * d_oversample + phase][row],
                              count,
                              out);
        if (fraction < d_fractions_a_sample) {
            fraction += d_fractions;
            row--;
        }
        fraction -= d_fractions_a_sample;
    }
}

} // namespace gr::stbc::link::single_carrier
