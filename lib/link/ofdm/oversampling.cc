// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/oversampling.h"
#include "kernels/fir.h"
#include <gnuradio/fft/window.h>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::stbc::link {
namespace {

// In unfiltered samples, and cycles of them. The subcarriers end at 0.414 and the channel
// at 0.5. A longer filter would be steeper, but would ring for more of the cyclic prefix.
constexpr size_t band_filter_reach = 14;
constexpr double band_filter_cutoff = 0.468;
//! The stop band is then 54 dB down, and the pass band flat to 0.02 dB.
constexpr double band_filter_beta = 5;

} // namespace

std::vector<float> band_filter(size_t factor)
{
    const size_t middle = band_filter_reach * factor;
    std::vector<float> taps =
        fft::window::kaiser(static_cast<int>(2 * middle + 1), band_filter_beta);
    for (size_t i = 0; i < taps.size(); i++) {
        const double t = (static_cast<double>(i) - static_cast<double>(middle)) /
                         static_cast<double>(factor);
        taps[i] *=
            static_cast<float>(2 * band_filter_cutoff *
                               boost::math::sinc_pi(2 * pi * band_filter_cutoff * t));
    }
    return taps;
}

decimating_demodulator::decimating_demodulator(int antennas,
                                               size_t factor,
                                               const maker& make,
                                               demodulator::listener& next)
    : d_next(next),
      d_inner(make(*this)),
      d_factor(factor),
      d_reach(band_filter_reach),
      d_taps(factor),
      d_held(static_cast<size_t>(antennas)),
      d_outputs(d_held.size())
{
    const std::vector<float> taps = band_filter(factor);
    for (size_t i = 0; i < taps.size(); i++)
        d_taps[i % factor].push_back(taps[i]);
    begin_stream();
}

void decimating_demodulator::begin_stream()
{
    for (auto& antenna : d_held)
        antenna.assign(d_reach * d_factor, 0);
}

void decimating_demodulator::push(const gr_complex* const* in, size_t count)
{
    constexpr size_t cached = 4096;
    for (size_t done = 0; done < count; done += cached) {
        for (size_t rx = 0; rx < d_held.size(); rx++)
            d_held[rx].insert(
                d_held[rx].end(), in[rx] + done, in[rx] + std::min(count, done + cached));
        filter();
    }
}

void decimating_demodulator::filter()
{
    const size_t rows = d_held[0].size() / d_factor;
    if (rows <= 2 * d_reach)
        return;
    const size_t count = rows - 2 * d_reach;
    d_phase.resize(rows);
    for (size_t rx = 0; rx < d_held.size(); rx++) {
        d_outputs[rx].assign(count, 0);
        for (size_t phase = 0; phase < d_factor; phase++) {
            for (size_t row = 0; row < rows; row++)
                d_phase[row] = d_held[rx][row * d_factor + phase];
            kernels::add_filtered(d_taps[phase].data(),
                                  d_taps[phase].size(),
                                  d_phase.data(),
                                  count,
                                  d_outputs[rx].data());
        }
        d_held[rx].erase(d_held[rx].begin(),
                         d_held[rx].begin() + static_cast<ptrdiff_t>(count * d_factor));
    }
    for (size_t done = 0, run = 0; done < count; done += run, d_made += run) {
        for (; !d_gaps.empty() && d_gaps.front() == d_made; d_gaps.pop_front())
            d_inner->mark_gap();
        run = std::min<uint64_t>(count - done,
                                 d_gaps.empty() ? count : d_gaps.front() - d_made);
        std::array<const gr_complex*, max_antennas> from{};
        for (size_t rx = 0; rx < d_outputs.size(); rx++)
            from[rx] = &d_outputs[rx][done];
        d_inner->push(from.data(), run);
    }
}

void decimating_demodulator::mark_gap()
{
    d_gaps.push_back(d_made + d_held[0].size() / d_factor - d_reach);
}

void decimating_demodulator::flush()
{
    for (auto& antenna : d_held)
        antenna.resize(antenna.size() + d_reach * d_factor);
    filter();
    d_gaps.clear();
    d_inner->flush();
    begin_stream();
}

frame_scale decimating_demodulator::scale() const
{
    const auto factor = static_cast<int64_t>(d_factor);
    return { d_inner->scale().shortest * factor, d_inner->scale().tolerance * factor };
}

air_reading decimating_demodulator::reading() const
{
    air_reading air = d_inner->reading();
    air.spur.frequency /= static_cast<double>(d_factor);
    return air;
}

// With a gain of `factor`, the filter and the FFT act as one FFT that many times as long.
void decimating_demodulator::on_frame(demodulated_frame frame)
{
    frame.start *= static_cast<int64_t>(d_factor);
    frame.length *= static_cast<int64_t>(d_factor);
    frame.last_steps.emplace_back([factor = d_factor](demodulated_frame& whole) {
        whole.report.widen_band(static_cast<double>(factor));
    });
    d_next.on_frame(std::move(frame));
}

} // namespace gr::stbc::link
