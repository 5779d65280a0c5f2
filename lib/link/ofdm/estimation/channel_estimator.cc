// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/channel_estimator.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

// Unit DC leaves about 4 N^2 of energy in the training's differences, and none when the
// carrier offset puts it on the empty subcarrier. Adding a thousandth of that to the
// divisor leaves DC alone just there, where it does no harm and noise would swamp its
// estimate.
constexpr float dc_regulariser = 0.004F;

// Noise alone gives each delay of the four paths a power of 4, and 20 once in 300,000.
constexpr float least_path_power = 20;
//! The taper's side lobes are 31 dB down, and must not pass for paths.
constexpr float side_lobe = 1e-3F;

} // namespace

channel_estimator::channel_estimator(const frame_layout& layout, symbol_reader& reader)
    : d_layout(layout),
      d_reader(reader),
      d_smoother(layout),
      d_to_delays(static_cast<int>(layout.fft_len)),
      d_ones(layout.fft_len, 1)
{
    // Hann's, scaled so that unit noise on the subcarriers gives unit noise in delay.
    const double span = layout.frequency.back() + 1;
    for (const int k : layout.frequency)
        d_taper.push_back(
            static_cast<float>((1 + std::cos(pi * k / span)) / std::sqrt(3 * span)));
    for (auto* set : { &d_subcarriers, &d_dc_subcarriers })
        for (auto& subcarriers : *set)
            subcarriers.resize(layout.subcarriers());
}

void channel_estimator::read_training(const gr_complex* samples,
                                      size_t stride,
                                      gr_complex dc,
                                      training_subcarriers& subcarriers)
{
    for (size_t m = 0; m < subcarriers.size(); m++) {
        gr_complex* z = subcarriers[m].data();
        d_reader.read(samples + m * stride,
                      dc,
                      static_cast<int64_t>(m * d_layout.symbol_length()),
                      1,
                      z);
        ops::multiply_conjugate(
            z, z, d_layout.training[m].data(), d_layout.subcarriers());
    }
    static_assert(training_field.pairs == 2);
    // Symbols m and m + 2 carry the same gains: keep their sums and their differences.
    for (size_t m = 0; m < 2; m++)
        for (size_t i = 0; i < d_layout.subcarriers(); i++) {
            const gr_complex early = subcarriers[m][i], late = subcarriers[m + 2][i];
            subcarriers[m][i] = early + late;
            subcarriers[m + 2][i] = early - late;
        }
}

void channel_estimator::measure(const sample_buffer& samples, frame_timing& timing)
{
    const size_t n = d_layout.subcarriers();
    const training_subcarriers& pattern = d_dc_subcarriers;
    training_subcarriers& z = d_subcarriers;
    d_estimate.gains.assign(n, {});
    d_estimate.subcarrier_noise.assign(n, 0);
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        read_training(
            samples.at(rx, timing.window), d_layout.symbol_length(), timing.dc[rx], z);

        // The differences hold only noise and DC. A plain mean would also take in the
        // subcarrier that the carrier offset has moved onto DC.
        const auto floor =
            dc_regulariser * static_cast<float>(d_layout.fft_len * d_layout.fft_len);
        const gr_complex dc = (ops::correlate(z[2].data(), pattern[2].data(), n) +
                               ops::correlate(z[3].data(), pattern[3].data(), n)) /
                              (ops::energy(pattern[2].data(), n) +
                               ops::energy(pattern[3].data(), n) + floor);
        timing.dc[rx] += dc;
        for (size_t m = 0; m < z.size(); m++)
            for (size_t i = 0; i < n; i++)
                z[m][i] -= dc * pattern[m][i];

        const auto mean_power = [&](size_t m) {
            return (double{ ops::energy(z[m].data(), n) } +
                    ops::energy(z[m + 1].data(), n)) /
                   static_cast<double>(4 * n);
        };
        // The ceiling of 60 dB on SNR keeps a noiseless antenna from drowning the other.
        const double noise = std::max(mean_power(2), 0.5e-6 * mean_power(0));
        const auto weight = noise > 1e-36 ? static_cast<float>(1 / std::sqrt(noise)) : 0;
        d_estimate.weight[rx] = weight;
        // This leaves the gains sqrt 2 too large, and so their noise at variance 1.
        for (size_t i = 0; i < n; i++) {
            d_estimate.gains[i][2 * rx] = (z[0][i] + z[1][i]) * (weight / 2);
            d_estimate.gains[i][2 * rx + 1] = (z[0][i] - z[1][i]) * (weight / 2);
            d_estimate.subcarrier_noise[i] +=
                std::norm(z[2][i] * (weight / 2)) + std::norm(z[3][i] * (weight / 2));
        }
    }
}

// Interference grows with a path's power and its distance outside the prefix. Of the
// shifts that leave least, take the middle one.
int channel_estimator::best_shift()
{
    const size_t size = d_layout.fft_len, half = d_layout.subcarriers() / 2;
    const int n = static_cast<int>(size), prefix = static_cast<int>(d_layout.prefix);
    std::vector<float> power(size);
    for (size_t path = 0; path < 4; path++) {
        gr_complex* bins = d_to_delays.get_inbuf();
        std::fill_n(bins, size, 0);
        for (size_t i = 0; i < d_layout.subcarriers(); i++)
            bins[d_layout.bin(i)] = d_estimate.gains[i][path] * d_taper[i];
        // The empty middle subcarrier would echo at every delay, so fill it in from its
        // neighbours, which differ in phase by half a prefix of delay.
        const auto step = std::polar(1.0F, static_cast<float>(pi) / 4);
        bins[0] = (d_estimate.gains[half][path] * step +
                   d_estimate.gains[half - 1][path] / step) *
                  (d_taper[half] / 2);
        d_to_delays.execute();
        for (size_t delay = 0; delay < size; delay++)
            power[delay] += std::norm(d_to_delays.get_outbuf()[delay]);
    }
    const float floor = std::max(
        least_path_power, side_lobe * *std::max_element(power.begin(), power.end()));
    // The taper widens a path by at least this much each way, which must not count
    // against it.
    constexpr int blur = 1;
    std::vector<float> cost(2 * d_layout.prefix + 1);
    for (int delay = prefix / 2 - n / 2; delay < prefix / 2 + n / 2; delay++) {
        const float p = power[static_cast<size_t>(delay) % size];
        for (int shift = -prefix; shift <= prefix && p > floor; shift++)
            cost[shift + prefix] +=
                p * static_cast<float>(std::max(
                        { 0, shift - delay - blur, delay - shift - prefix - blur }));
    }
    const auto first = std::min_element(cost.begin(), cost.end());
    const auto last =
        std::find_if(first, cost.end(), [&](float c) { return c > *first; }) - 1;
    return static_cast<int>((first - cost.begin()) + (last - first) / 2) - prefix;
}

const channel_estimate& channel_estimator::estimate(const sample_buffer& samples,
                                                    frame_timing& timing)
{
    d_reader.tune(timing.offset);
    read_training(d_ones.data(), 0, 0, d_dc_subcarriers);
    measure(samples, timing);
    if (const int shift = best_shift(); shift != 0) {
        timing.window += shift;
        measure(samples, timing);
    }
    d_smoother.smooth(d_estimate.gains);
    for (auto& subcarrier : d_estimate.gains)
        for (gr_complex& gain : subcarrier)
            gain *= std::sqrt(0.5F);
    return d_estimate;
}

} // namespace gr::stbc::link
