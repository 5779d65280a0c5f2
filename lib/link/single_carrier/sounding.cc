// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/sounding.h"

namespace gr::stbc::link::single_carrier {

void cancel_skew(double skew,
                 const path_gains& h,
                 const precisions& precision,
                 const grid& slope,
                 grid& y)
{
    // A is H^H P H, plus the noise's power over that of a symbol, which is 1/2.
    double a00 = 2, a11 = 2;
    complex a01 = 0;
    for (Index rx = 0; rx < y.cols(); rx++) {
        const complex first = h[2 * rx], second = h[2 * rx + 1];
        a00 += std::norm(first) * precision[rx];
        a11 += std::norm(second) * precision[rx];
        a01 += std::conj(first) * second * double{ precision[rx] };
    }
    const double factor = -skew / 2 / (a00 * a11 - std::norm(a01));
    for (Index from = 0; from < y.cols(); from++) {
        const complex first = std::conj(h[2 * from]), second = std::conj(h[2 * from + 1]);
        const gr_complex w0((a11 * first - a01 * second) * (factor * precision[from])),
            w1((a00 * second - std::conj(a01) * first) * (factor * precision[from]));
        for (Index rx = 0; rx < y.cols(); rx++)
            y.col(rx) += slope.col(from) * (h[2 * rx] * w0 - h[2 * rx + 1] * w1);
    }
}

double skew_to_noise(double skew, const path_gains& h, const precisions& precision)
{
    // The squares of the pulse's slopes at the other symbols, at a roll-off of 0.25.
    constexpr double slope_energy = 2.6;
    float snr = 0;
    for (size_t rx = 0; rx < max_antennas; rx++)
        snr = std::max(snr, snr_of(h, precision, rx));
    return skew * skew / 4 * slope_energy * snr;
}

void sounding::expect(grid sent, const Eigen::ArrayXd& when)
{
    x = std::move(sent);
    centre = when.mean();
    times = (when - centre).cast<float>();
}

void sounding::expect_at_start(grid sent)
{
    const Index count = sent.rows();
    expect(std::move(sent),
           Eigen::ArrayXd::LinSpaced(count, 0, static_cast<double>(count - 1)));
}

void sounding::read(const matched_filter& filter, const symbol_timing& timing, size_t run)
{
    read_with = timing;
    y.resize(x.rows(), static_cast<Index>(filter.antennas()));
    slope.resizeLike(y);
    for (size_t first = 0; first < size(); first += run)
        for (size_t rx = 0; rx < antennas(); rx++) {
            const double start = centre + times[first];
            const double time =
                start + timing.lateness(rx, start + static_cast<double>(run - 1) / 2);
            filter.read(rx, time, run, &y(first, rx));
            filter.read_slope(rx, time, run, &slope(first, rx));
        }
}

grid sounding::aligned(const symbol_timing& timing,
                       const path_gains& h,
                       const precisions& precision) const
{
    grid result = y;
    for (size_t rx = 0; rx < antennas(); rx++)
        result.col(rx) +=
            slope.col(rx) * static_cast<float>(timing.lateness(rx, centre) -
                                               read_with.lateness(rx, centre));
    if (skew_to_noise(timing.skew, h, precision) > harmless_skew)
        cancel_skew(timing.skew, h, precision, slope, result);
    return result;
}

path_gains sounding::gains_in(const grid& heard) const
{
    path_gains h{};
    for (size_t path = 0; path < 2 * antennas(); path++)
        h[path] = (heard.col(path / 2) * x.col(path % 2).conjugate()).sum() *
                  (2 / static_cast<float>(size()));
    return h;
}

void sounding::subtract(const path_gains& h, grid& heard) const
{
    for (size_t rx = 0; rx < antennas(); rx++)
        heard.col(rx) -= x.col(0) * h[2 * rx] + x.col(1) * h[2 * rx + 1];
}

} // namespace gr::stbc::link::single_carrier
