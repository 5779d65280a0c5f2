// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/coded_payload.h"
#include "core/util/median.h"
#include "link/interference/noise_fit.h"
#include "link/ofdm/pair_reader.h"

namespace gr::stbc::link {

coded_payload::coded_payload(std::shared_ptr<const constants> shared)
    : d_shared(std::move(shared)),
      d_layout(d_shared->layout),
      d_clock(d_layout),
      d_interpolator(d_shared->smoother),
      d_pilots(d_layout)
{
}

void coded_payload::add_sounding(double time, int slip, grid gains)
{
    d_soundings.push_back({ time, slip, std::move(gains), {} });
}

void coded_payload::add_symbols(double time, int slip, grid heard)
{
    d_payload.push_back({ time, slip, std::move(heard), {} });
}

void coded_payload::finish(demodulated_frame& frame)
{
    fit_channel();
    whiten(frame);
    // The phase is that since the first sounding.
    const double samples = (d_payload.back().time - d_soundings[0].time) *
                           static_cast<double>(d_layout.pair_length());
    if (!frame.cut)
        frame.report.carrier_offset += d_pilots.phase() / (2 * pi * samples);
}

void coded_payload::fit_channel()
{
    std::vector<channel_interpolator::sounding> soundings;
    for (heard_pair& heard : d_soundings) {
        d_clock.correct(heard.time, heard.slip, heard.values);
        soundings.push_back({ heard.time, std::move(heard.values) });
    }
    d_interpolator.fit(std::move(soundings));

    for (heard_pair& heard : d_payload) {
        d_clock.correct(heard.time, heard.slip, heard.values);
        heard.channel = d_interpolator.predict(heard.time);
        d_pilots.add(pilot_gains(d_layout, static_cast<size_t>(heard.time), heard.values),
                     heard.channel,
                     d_interpolator.subcarrier_noise());
    }
}

// Symbols and gains are scaled and mixed alike, for white noise of variance 1 on every
// subcarrier of every pair.
void coded_payload::whiten(demodulated_frame& frame)
{
    const auto& corrections = d_pilots.smooth();
    const Eigen::ArrayXcf by_subcarrier =
        d_interpolator.subcarrier_noise().rsqrt().cast<gr_complex>();
    std::vector<float> noises;
    for (size_t i = 0; i < d_payload.size(); i++) {
        grid &y = d_payload[i].values, &h = d_payload[i].channel.gains;
        float sum = 0, live = 0;
        for (Index path = 0; path < y.cols(); path++) {
            const float noise = d_payload[i].channel.noise[path / 2];
            const float scale = 1 / std::sqrt(noise * corrections[i].noise);
            scale_column(y, path, by_subcarrier, scale);
            scale_column(h, path, by_subcarrier, scale * corrections[i].gains[path]);
            sum += std::isfinite(noise) ? noise : 0;
            live += std::isfinite(noise) ? 1 : 0;
        }
        noises.push_back(live > 0 ? sum / live : 1);
    }

    const size_t middle = d_payload.size() / 2;
    const channel_interpolator::prediction& usual = d_payload[middle].channel;
    const spatial_whitener whitener =
        fit_across_band(d_interpolator.residuals(), usual.gains);
    // A burst in a few pairs is discounted there, so the mean is a geometric one.
    float log_noise = 0;
    for (size_t i = 0; i < d_payload.size(); i++) {
        heard_pair& pair = d_payload[i];
        whitener.apply(pair.values);
        whitener.apply(pair.channel.gains);
        log_noise += std::log(corrections[i].noise *
                              live_power(pilot_errors(d_layout,
                                                      static_cast<size_t>(pair.time),
                                                      pair.values,
                                                      pair.channel.gains)));
        append_codewords(d_layout, pair.values, pair.channel.gains, frame.y, frame.h);
    }
    channel_report& report = frame.report;
    for (Index rx = 0; rx < report.antennas() && !whitener.empty(); rx++)
        of_antenna(report.whitened, rx) *= std::sqrt(noises[middle] / usual.noise[rx]);
    whitener.apply(report.whitened);
    report.coloured |= !whitener.empty();
    report.excess_noise = median(noises) * std::exp(std::max(log_noise, 0.0F) /
                                                    static_cast<float>(d_payload.size()));
}

} // namespace gr::stbc::link
