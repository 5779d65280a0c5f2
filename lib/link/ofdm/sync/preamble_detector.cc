// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/sync/preamble_detector.h"

namespace gr::stbc::link {
namespace {

//! Noise passes this once in ten million blocks, and a frame at 0 dB SNR usually does.
constexpr double least_score = 0.2;
//! Beams score this many times what antennas do once an interferer is within 3 dB of the
//! signal. In white noise they score no more than antennas.
constexpr double clearer = 1.5;

//! Whether any two antennas have enough in common for beams to differ from them.
bool are_alike(const kernels::block_products& block, size_t antennas)
{
    // Noise alone passes this once in a thousand blocks.
    constexpr double least_coherence = 0.2;
    for (size_t i = 0; i < antennas; i++)
        for (size_t j = 0; j < i; j++)
            if (std::norm(complex(block.energy[i][j])) >
                least_coherence * block.energy[i][i].real() * block.energy[j][j].real())
                return true;
    return false;
}

} // namespace

preamble_detector::preamble_detector(const frame_layout& layout, size_t antennas)
    : d_period(layout.period()), d_antennas(antennas)
{
    seek(sample_buffer::origin - 2 * d_period);
}

void preamble_detector::seek(uint64_t position)
{
    d_next = d_first = d_measured = position / d_period;
}

void preamble_detector::measure(const sample_buffer& samples, uint64_t index)
{
    std::array<const gr_complex*, max_antennas> first{};
    for (size_t rx = 0; rx < d_antennas; rx++)
        first[rx] = samples.at(rx, index * d_period);
    kernels::multiply_blocks(first.data(),
                             d_antennas,
                             d_period,
                             d_centred[1 - index % 2],
                             d_centred[index % 2],
                             ring(index));
}

void preamble_detector::score::add(complex product, double early, double late)
{
    if (!(early * late > 0))
        return;
    const double power = std::norm(product) / (early * late);
    value += power;
    direction += product * (power / (early + late));
}

void preamble_detector::score_antennas(uint64_t index)
{
    block& b = ring(index);
    b.antennas = {};
    for (size_t rx = 0; rx < d_antennas; rx++) {
        complex product = 0;
        double early = 0, late = 0;
        for (uint64_t i = index; i < index + span - 1; i++) {
            product += ring(i + 1).lagged[rx][rx];
            early += ring(i).energy[rx][rx].real();
            late += ring(i + 1).energy[rx][rx].real();
        }
        b.own[rx] = {};
        b.own[rx].add(product, early, late);
        b.antennas.value += b.own[rx].value;
        b.antennas.direction += b.own[rx].direction;
    }
}

// Gram and Schmidt's steps, made on the products and not on the samples.
void preamble_detector::score_beams(uint64_t index)
{
    // Of a beam's energy, over its antenna's. Less is only rounding.
    constexpr double least_left = 1e-5;
    const size_t n = d_antennas;
    // A score of 0 here would make a peak of the block before.
    score& beams = ring(index).beams = ring(index).antennas;
    if (!are_alike(ring(index + 1), n))
        return;
    beams = {};
    complex energy[max_antennas][max_antennas], lagged[max_antennas][max_antennas];
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            for (uint64_t k = index; k < index + span - 1; k++) {
                lagged[i][j] += ring(k + 1).lagged[i][j];
                if (j <= i)
                    energy[i][j] +=
                        (ring(k).energy[i][j] + ring(k + 1).energy[i][j]) / 2.0F;
            }
    for (size_t j = 0; j < n; j++) {
        const double own = energy[j][j].real();
        if (!(own > least_left * ring(index + 1).energy[j][j].real() && own > 0))
            continue;
        beams.add(lagged[j][j], own, own);
        for (size_t i = j + 1; i < n; i++) {
            const complex share = energy[i][j] / own;
            for (size_t k = j + 1; k <= i; k++)
                energy[i][k] -= share * std::conj(energy[k][j]);
            for (size_t k = j; k < n; k++)
                lagged[i][k] -= share * lagged[j][k];
            for (size_t k = j; k < n; k++)
                lagged[k][i] -= std::conj(share) * lagged[k][j];
        }
    }
}

bool preamble_detector::peaks(score block::*kind)
{
    const double value = (ring(d_next).*kind).value;
    // Each antenna beyond two adds this much to what noise reaches.
    constexpr double margin = 0.03;
    return value > least_score + margin * static_cast<double>(
                                              std::max<size_t>(d_antennas, 2) - 2) &&
           value >= (ring(d_next + 1).*kind).value;
}

std::optional<preamble_detector::candidate>
preamble_detector::search(const sample_buffer& samples)
{
    for (; (d_next + reach) * d_period <= samples.end(); d_next++) {
        for (; d_measured < d_next + reach; d_measured++) {
            measure(samples, d_measured);
            if (d_measured >= d_first + span - 1) {
                score_antennas(d_measured - (span - 1));
                score_beams(d_measured - (span - 1));
            }
        }
        const block &b = ring(d_next), &later = ring(d_next + to_training);
        const bool in_beams = peaks(&block::beams) &&
                              b.beams.value > clearer * b.antennas.value &&
                              b.beams.value > 2 * later.beams.value;
        // A late antenna may have its own sync field there.
        bool ends = b.antennas.value > 2 * later.antennas.value;
        for (size_t rx = 0; rx < d_antennas; rx++)
            ends |= b.own[rx].value > 2 * std::max(least_score, later.own[rx].value);
        if (!in_beams && !(ends && peaks(&block::antennas)))
            continue;
        const uint64_t position = d_next++ * d_period;
        d_alone = {};
        for (size_t rx = 0; rx < d_antennas; rx++)
            if (b.own[rx].value > least_score)
                d_alone[rx] = { position,
                                b.own[rx].rotation(),
                                antenna_set().set().reset(rx) };
        const bool use_beams = b.beams.value > clearer * b.antennas.value;
        return candidate{
            position, (use_beams ? b.beams : b.antennas).rotation(), {}, use_beams
        };
    }
    return std::nullopt;
}

} // namespace gr::stbc::link
