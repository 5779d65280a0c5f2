// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/sync/preamble_detector.h"

namespace gr::stbc::link {

preamble_detector::preamble_detector(const frame_layout& layout, size_t antennas)
    : d_period(layout.period()), d_antennas(antennas), d_centred(2 * antennas * d_period)
{
    seek(sample_buffer::origin - 2 * d_period);
}

void preamble_detector::seek(uint64_t position)
{
    d_next = d_first = d_measured = position / d_period;
}

void preamble_detector::measure(const sample_buffer& samples, uint64_t index)
{
    block& b = ring(index);
    for (size_t rx = 0; rx < d_antennas; rx++) {
        gr_complex* now = &d_centred[(2 * rx + index % 2) * d_period];
        const gr_complex* before = &d_centred[(2 * rx + 1 - index % 2) * d_period];
        remove_mean(now, samples.at(rx, index * d_period), d_period);
        // On so few samples, a call to VOLK takes longer than its work.
        b.energy[rx] = Eigen::VectorXf::Map(reinterpret_cast<float*>(now), 2 * d_period)
                           .squaredNorm();
        b.product[rx] = Eigen::VectorXcf::Map(before, d_period)
                            .dot(Eigen::VectorXcf::Map(now, d_period));
    }
}

void preamble_detector::score(uint64_t index)
{
    block& b = ring(index);
    b.score = 0;
    b.direction = 0;
    for (size_t rx = 0; rx < d_antennas; rx++) {
        complex product = 0;
        double early = 0, late = 0;
        for (uint64_t i = index; i < index + span - 1; i++) {
            product += ring(i + 1).product[rx];
            early += ring(i).energy[rx];
            late += ring(i + 1).energy[rx];
        }
        const double power = early * late > 0 ? std::norm(product) / (early * late) : 0;
        b.score += b.own_score[rx] = power;
        b.direction += b.own_direction[rx] =
            power > 0 ? product * (power / (early + late)) : 0;
    }
}

std::optional<preamble_detector::candidate>
preamble_detector::search(const sample_buffer& samples)
{
    // Noise passes this once in ten million blocks, and a frame at 0 dB SNR usually does.
    constexpr double least_score = 0.2;
    for (; (d_next + reach) * d_period <= samples.end(); d_next++) {
        for (; d_measured < d_next + reach; d_measured++) {
            measure(samples, d_measured);
            if (d_measured >= d_first + span - 1)
                score(d_measured - (span - 1));
        }
        const block& b = ring(d_next);
        if (!(b.score > least_score && b.score >= ring(d_next + 1).score))
            continue;
        const block& later = ring(d_next + to_training);
        // A late antenna may have its own sync field there.
        bool ends = b.score > 2 * later.score;
        for (size_t rx = 0; rx < d_antennas; rx++)
            ends |= b.own_score[rx] > std::max(2 * least_score, 2 * later.own_score[rx]);
        if (!ends)
            continue;
        const uint64_t position = d_next++ * d_period;
        d_alone = {};
        for (size_t rx = 0; rx < d_antennas; rx++)
            if (b.own_score[rx] > least_score)
                d_alone[rx] = { position,
                                std::arg(b.own_direction[rx]) / (2 * pi),
                                antenna_set().set().reset(rx) };
        return candidate{ position, std::arg(b.direction) / (2 * pi) };
    }
    return std::nullopt;
}

} // namespace gr::stbc::link
