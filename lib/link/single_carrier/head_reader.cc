// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/head_reader.h"

namespace gr::stbc::link::single_carrier {

void head_reader::listen(sounding& part, grid sent)
{
    part.expect_at_start(std::move(sent));
    d_filter.load(d_samples, d_tuning, part.size(), slack);
    part.read(d_filter, d_tracker.timing(), part.size());
}

void head_reader::measure()
{
    d_residual = d_head.aligned(d_tracker.timing(), d_gains, d_precision);
    d_gains = d_head.gains_in(d_residual);
    d_head.subtract(d_gains, d_residual);
    for (size_t rx = 0; rx < d_head.antennas(); rx++) {
        // The samples are scaled to a power of 1, and no filter here is good to this.
        constexpr float finest = 1e-7F;
        const float noise =
            d_residual.col(rx).abs2().sum() / static_cast<float>(d_head.size() - 4);
        d_precision[rx] = d_tuning.scale[rx] > 0 && std::isfinite(noise)
                              ? 1 / std::max(noise, finest)
                              : 0;
    }
}

//! A least-squares step for the carrier and DC, which it also takes out of what was
//! heard. Returns as timing_tracker::update() does.
double head_reader::retune()
{
    const size_t count = d_head.size();
    Eigen::ArrayXcf tone = Eigen::ArrayXcf::Ones(count), ramp;
    double turning = 0, information = 0, explained = 0;
    ops::rotate(tone.data(), tone.data(), 0, -d_tuning.frequency, count);
    // The gains have taken some of DC's tone for themselves.
    auto tone_energy = static_cast<float>(count);
    for (Index tx = 0; tx < 2; tx++)
        tone_energy -= std::norm(ops::correlate(tone.data(), &d_head.x(0, tx), count)) *
                       2 / static_cast<float>(count);
    for (size_t rx = 0; rx < d_head.antennas(); rx++) {
        if (d_precision[rx] == 0)
            continue;
        ramp =
            (d_head.x.col(0) * d_gains[2 * rx] + d_head.x.col(1) * d_gains[2 * rx + 1]) *
            d_head.times;
        turning += d_precision[rx] *
                   ops::correlate(&d_residual(0, rx), ramp.data(), count).imag();
        information += d_precision[rx] * ops::energy(ramp.data(), count);

        const gr_complex dc =
            ops::correlate(&d_residual(0, rx), tone.data(), count) / tone_energy;
        explained += std::norm(dc) * d_precision[rx] * tone_energy;
        d_head.y.col(rx) -= tone * dc;
        const double phase = 2 * pi * d_tuning.frequency * d_head.read_with.delay[rx];
        d_tuning.dc[rx] +=
            dc * gr_complex(std::polar(1.0, phase)) /
            (d_tuning.scale[rx] * static_cast<float>(d_filter.oversample()));
    }
    if (!(information > 0 && std::isfinite(turning / information)))
        return explained;
    constexpr double greatest_step = 0.25 / preamble_length;
    const double step =
        std::clamp(turning / information / (2 * pi), -greatest_step, greatest_step);
    d_tuning.frequency += step;
    d_frequency_error = 1 / (2 * pi * std::sqrt(2 * information));
    for (size_t rx = 0; rx < d_head.antennas(); rx++)
        for (gr_complex* heard : { &d_head.y(0, rx), &d_head.slope(0, rx) })
            ops::rotate(heard, heard, -step * d_head.read_with.delay[rx], -step, count);
    return explained + turning * turning / information;
}

// Each unknown has a step of its own from the same residual, since they hardly interact.
void head_reader::fit()
{
    // Each round leaves a tenth of the error or less.
    constexpr int most_rounds = 6;
    measure();
    for (int round = 0; round < most_rounds; round++) {
        d_tracker.start(d_tracker.timing(), d_head.antennas());
        double explained =
            d_tracker.update(d_head, d_residual, d_gains, d_precision, true);
        explained += retune();
        if (has_strayed())
            listen(d_head, d_head.x);
        measure();
        // With this little of one antenna's residual, what the step leaves is far below
        // the noise.
        if (explained < 0.5 * static_cast<double>(d_head.size()))
            break;
    }
}

//! Whether the timing has moved so far that a first-order correction would show in the
//! noise.
bool head_reader::has_strayed() const
{
    for (size_t rx = 0; rx < d_head.antennas(); rx++) {
        const double moved = d_tracker.timing().delay[rx] - d_head.read_with.delay[rx];
        // What it leaves is 1.5 times the fourth power of that.
        if (moved * moved * moved * moved * snr_of(d_gains, d_precision, rx) > 0.02)
            return true;
    }
    return false;
}

//! As if the carrier were `frequency` higher than the preamble's fit has it.
header_llrs head_reader::llrs_of(const grid& heard, size_t copies, double frequency)
{
    const size_t count = copies * header_codewords;
    d_y.clear();
    d_h.clear();
    gr_complex phase(
        std::polar(1.0, 2 * pi * frequency * (preamble_length + 0.5 - d_head.centre)));
    const gr_complex turn(std::polar(1.0, 4 * pi * frequency));
    for (size_t i = 0; i < count; i++, phase *= turn)
        for (size_t path = 0; path < 2 * d_head.antennas(); path++) {
            const float weight = std::sqrt(d_precision[path / 2]);
            d_y.push_back(heard(preamble_length + 2 * i + path % 2, path / 2) * weight);
            d_h.push_back(d_gains[path] * phase * weight);
        }
    d_llrs.resize(count * header_code().bits_per_codeword());
    header_code().soft_decode(d_y.data(),
                              d_h.data(),
                              static_cast<int>(d_head.antennas()),
                              count,
                              1,
                              d_llrs.data());
    return sum_copies(d_llrs.data(), copies);
}

std::optional<decoded_header> head_reader::read(const acquisition& found)
{
    d_tuning = found.tuning;
    d_tracker.start(found.timing, d_samples.antennas());
    d_precision = {};
    d_frequency_error = 0;
    listen(d_head, preamble());
    fit();

    const auto hear = [&](size_t copies) {
        listen(d_whole, grid::Zero(preamble_length + copies * header_length, 2));
        return d_whole.aligned(d_tracker.timing(), d_gains, d_precision);
    };
    const auto single = decode_header(llrs_of(hear(1), 1, 0));
    if (single && !single->repaired)
        return single;

    // At a low SNR, the preamble's carrier is half a radian off by the second copy. The
    // likeliest of a few is the one with the largest LLRs.
    const grid heard = hear(most_header_copies);
    header_llrs best{};
    double likeliest = -INFINITY;
    for (const double deviations : { 0.0, 0.8, -0.8, 1.6, -1.6, 2.4, -2.4 }) {
        const header_llrs llrs =
            llrs_of(heard, most_header_copies, deviations * d_frequency_error);
        const double likelihood =
            (Eigen::ArrayXf::Map(llrs.data(), llrs.size()).abs().sum() -
             deviations * deviations) /
            2;
        if (likelihood > likeliest) {
            likeliest = likelihood;
            best = llrs;
        }
    }
    const auto both = decode_header(best);
    return both ? both : single;
}

void head_reader::confirm(const frame_header& header, size_t copies)
{
    const size_t heard = (d_whole.size() - preamble_length) / header_length;
    d_head.expect_at_start(
        head_symbols(header, std::min(copies, heard), d_header_encoder));
    d_head.read_with = d_whole.read_with;
    d_head.y = d_whole.y.topRows(d_head.size());
    d_head.slope = d_whole.slope.topRows(d_head.size());
    fit();
}

} // namespace gr::stbc::link::single_carrier
