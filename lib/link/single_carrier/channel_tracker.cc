// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/channel_tracker.h"

namespace gr::stbc::link::single_carrier {
namespace {

//! So many pilots make one sounding. The interpolator's window then spans 2,000 symbols,
//! and at a Doppler of 5e-5 cycles a symbol a fade hardly moves within one.
constexpr size_t pilots_per_sounding = 6;

//! Of a sounding's match with the one before. Random symbols pass it once in 4,000 times.
constexpr float least_match = 0.7F;

} // namespace

void channel_tracker::expect_pilots(const frame_shape& shape,
                                    size_t first,
                                    size_t count,
                                    sounding& pilots)
{
    grid x(2 * count, 2);
    Eigen::ArrayXd when(2 * count);
    for (size_t i = 0; i < 2 * count; i++) {
        const size_t group = first + i / 2, slot = i % 2;
        const size_t pair = group * (codewords_per_pilot + 1) + group_size(shape, group);
        when[i] = static_cast<double>(head_length(shape) + 2 * pair + slot);
        for (size_t tx = 0; tx < 2; tx++)
            x(i, tx) = pilot_of(group)[2 * tx + slot] * *signs_from(pair);
    }
    pilots.expect(std::move(x), when);
}

//! The sum of a conj(b) over the paths, each weighted for its noise.
gr_complex channel_tracker::compare(const path_gains& a, const path_gains& b) const
{
    gr_complex sum = 0;
    for (size_t path = 0; path < a.size(); path++)
        sum += a[path] * std::conj(b[path]) * d_precision[path / 2];
    return sum;
}

void channel_tracker::fit(const matched_filter& filter,
                          const head_reader& reader,
                          const frame_shape& shape,
                          bool whole)
{
    d_tracker = reader.tracker();
    d_precision = reader.precision();
    const size_t later = whole ? divide_up(shape.soundings, pilots_per_sounding) : 0;
    d_count = 1 + later;
    d_soundings.resize(std::max(d_soundings.size(), d_count));
    static_cast<sounding&>(d_soundings[0]) = reader.head();
    d_soundings[0].gains = reader.gains();
    d_unbroken = later > 0;
    for (size_t i = 0; i < later; i++) {
        const path_gains& before = d_soundings[i].gains;
        heard_sounding& next = d_soundings[i + 1];
        const size_t first = i * shape.soundings / later;
        expect_pilots(shape, first, (i + 1) * shape.soundings / later - first, next);
        next.read(filter, timing(), 2);
        grid residual = next.aligned(timing(), before, d_precision);
        next.gains = next.gains_in(residual);
        next.subtract(next.gains, residual);
        d_tracker.update(next, residual, before, d_precision, false);
        d_unbroken = d_unbroken && compare(next.gains, before).real() >
                                       least_match * compare(before, before).real();
    }
    // In a poorly conditioned channel, the errors in one sounding's gains would spoil the
    // cancelling of a skew. So that is done with smoothed ones.
    const auto length = static_cast<double>(shape.length);
    const bool skewed =
        skew_to_noise(timing().skew, reader.gains(), d_precision) > harmless_skew;
    if (skewed)
        smooth(length);
    for (size_t i = 0; i < d_count; i++) {
        heard_sounding& heard = d_soundings[i];
        heard.realigned = heard.aligned(
            timing(), skewed ? d_knots[i + 1].gains : heard.gains, d_precision);
        heard.gains = heard.gains_in(heard.realigned);
    }
    smooth(length);
    measure_noise();
}

//! A straight line through the phase that the paths share.
void channel_tracker::fit_frequency()
{
    double phase = 0, n = 0, t = 0, tt = 0, p = 0, tp = 0;
    for (size_t i = 0; i < d_count; i++) {
        const heard_sounding& heard = d_soundings[i];
        if (i > 0)
            phase += std::arg(compare(heard.gains, d_soundings[i - 1].gains));
        const auto weight = static_cast<double>(heard.size());
        n += weight;
        t += weight * heard.centre;
        tt += weight * heard.centre * heard.centre;
        p += weight * phase;
        tp += weight * heard.centre * phase;
    }
    d_frequency = d_count > 1 && std::isfinite(phase)
                      ? (n * tp - t * p) / (n * tt - t * t) / (2 * pi)
                      : 0;
}

//! Makes the knots.
void channel_tracker::smooth(double length)
{
    fit_frequency();
    const size_t paths = 2 * d_soundings[0].antennas();
    const auto turn = [&](double time) {
        return gr_complex(std::polar(1.0, 2 * pi * d_frequency * time));
    };
    Eigen::ArrayXd times(d_count), noise(d_count);
    grid values(paths, d_count);
    d_knots.assign(1, {});
    for (size_t i = 0; i < d_count; i++) {
        const heard_sounding& heard = d_soundings[i];
        times[i] = heard.centre / pilot_spacing;
        noise[i] = 2 / static_cast<double>(heard.size());
        const gr_complex back = turn(-heard.centre);
        for (size_t path = 0; path < paths; path++)
            values(path, i) = heard.gains[path] * back * std::sqrt(d_precision[path / 2]);
        d_knots.push_back({ heard.centre, {} });
    }
    d_knots.push_back({ length, {} });
    d_interpolator.fit(times, noise, values);

    d_gains_error = 0;
    for (knot& k : d_knots) {
        const wiener_interpolator::taps taps = d_interpolator.at(k.time / pilot_spacing);
        const gr_complex forward = turn(k.time);
        for (size_t path = 0; path < paths; path++) {
            for (Index i = 0; i < taps.weights.size(); i++)
                k.gains[path] += values(path, taps.first + i) * taps.weights[i];
            k.gains[path] *= d_precision[path / 2] > 0
                                 ? forward / std::sqrt(d_precision[path / 2])
                                 : 0;
        }
        d_gains_error += taps.noise / static_cast<float>(d_knots.size());
    }
}

path_gains channel_tracker::gains_at(double time) const
{
    const auto after = std::lower_bound(
        d_knots.begin() + 1, d_knots.end() - 1, time, [](const knot& k, double t) {
            return k.time < t;
        });
    const knot& before = after[-1];
    const auto along =
        static_cast<float>((time - before.time) / (after->time - before.time));
    path_gains h = before.gains;
    for (size_t path = 0; path < h.size(); path++)
        h[path] += (after->gains[path] - h[path]) * along;
    return h;
}

void channel_tracker::measure_noise()
{
    const size_t antennas = d_soundings[0].antennas();
    d_noise.start(antennas);
    for (size_t i = 0; i < d_count; i++) {
        heard_sounding& heard = d_soundings[i];
        const path_gains &h = d_knots[i + 1].gains, &before = d_knots[i].gains,
                         &after = d_knots[i + 2].gains;
        const auto span = static_cast<float>(d_knots[i + 2].time - d_knots[i].time);
        grid& residual = heard.realigned;
        heard.subtract(h, residual);
        for (size_t path = 0; path < 2 * antennas; path++)
            residual.col(path / 2) -= heard.x.col(path % 2) * heard.times *
                                      ((after[path] - before[path]) / span);
        d_noise.add(residual);
    }
    d_noise.finish(d_knots[1].gains, d_gains_error);
}

} // namespace gr::stbc::link::single_carrier
