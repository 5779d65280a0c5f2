// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/repeat_detector.h"
#include <numeric>
#include <utility>

namespace gr::stbc::link::single_carrier {
namespace {

//! Of the correlation's power over its mean in noise, where a preamble gives up to 32 on
//! each antenna. Noise passes it about once in a thousand symbols.
constexpr float least_strength = 4.8F;

//! A peak must stand for this many steps. With more, a side lobe a period later could
//! hide it.
constexpr uint64_t steps_to_stand = 2;

} // namespace

void repeat_detector::seek(uint64_t position)
{
    d_best.reset();
    d_next = position / (step * d_oversample);
    if (d_next < d_first || d_next >= d_first + d_blocks.size()) {
        d_first = d_next - d_next % blocks_per_period;
        d_blocks.clear();
    }
}

//! Sums the samples of each symbol, which is nearly a matched filter, and removes DC.
bool repeat_detector::add_period(const sample_buffer& samples)
{
    const uint64_t start = (d_first + d_blocks.size()) * step * d_oversample;
    if (samples.end() < start + period * d_oversample)
        return false;
    d_blocks.resize(d_blocks.size() + blocks_per_period);
    block* const blocks = &d_blocks[d_blocks.size() - blocks_per_period];
    for (size_t rx = 0; rx < samples.antennas(); rx++) {
        // The symbols of a step lie along a row, so that each sum is of whole vectors.
        one_period now;
        const gr_complex* in = samples.at(rx, start);
        for (size_t i = 0; i < period; i++) {
            const gr_complex sum = std::accumulate(
                in + i * d_oversample, in + (i + 1) * d_oversample, gr_complex());
            now.re(i / step, i % step) = sum.real();
            now.im(i / step, i % step) = sum.imag();
        }
        now.re -= now.re.mean();
        now.im -= now.im.mean();
        const one_period before = std::exchange(d_last_period[rx], now);
        const Eigen::Array4f
            re = (now.re * before.re + now.im * before.im).rowwise().sum(),
            im = (now.im * before.re - now.re * before.im).rowwise().sum(),
            energy = (now.re.square() + now.im.square()).rowwise().sum();
        for (size_t i = 0; i < blocks_per_period; i++) {
            blocks[i].lagged[rx] = { re[i], im[i] };
            blocks[i].energy[rx] = energy[i];
        }
    }
    return true;
}

repeat_detector::peak repeat_detector::measure(size_t antennas) const
{
    // One antenna alone has more chances to pass than the sum has.
    constexpr float alone = 0.6F;
    const block* const blocks = &d_blocks[d_next - d_first];
    gr_complex sum = 0;
    float live = 0, strongest = 0;
    for (size_t rx = 0; rx < antennas; rx++) {
        gr_complex difference = 0;
        float energy = 0;
        for (size_t i = 0; i < blocks_per_period; i++) {
            const block &a = blocks[i], &b = blocks[i + blocks_per_period],
                        &c = blocks[i + 2 * blocks_per_period];
            difference += b.lagged[rx] - c.lagged[rx];
            energy += a.energy[rx] + b.energy[rx] + c.energy[rx];
        }
        if (energy < least_energy)
            continue;
        difference *= preamble_length / energy;
        sum += difference;
        live++;
        strongest = std::max(strongest, std::norm(difference));
    }
    const float power =
        std::max(std::norm(sum) / std::max(live, 1.0F), alone * strongest);
    return { d_next, power / (2 * period), sum };
}

std::optional<repeat_detector::candidate>
repeat_detector::search(const sample_buffer& samples)
{
    while (!d_best || d_next <= d_best->block + steps_to_stand) {
        while (d_first + d_blocks.size() < d_next + 3 * blocks_per_period)
            if (!add_period(samples))
                return std::nullopt;
        const peak here = measure(samples.antennas());
        if (here.strength > (d_best ? d_best->strength : least_strength))
            d_best = here;
        d_next++;
        if (constexpr ptrdiff_t stale = 256; d_next > d_first + 2 * stale) {
            d_blocks.erase(d_blocks.begin(), d_blocks.begin() + stale);
            d_first += stale;
        }
    }
    const candidate found{ position(),
                           std::arg(d_best->correlation) / (2 * pi * period),
                           d_best->strength };
    // The synchroniser looks over two steps to each side.
    seek(found.position + 3 * step * d_oversample);
    return found;
}

} // namespace gr::stbc::link::single_carrier
