// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/midamble_tracker.h"
#include "core/util/median.h"
#include "link/interference/noise_fit.h"

namespace gr::stbc::link {

midamble_tracker::midamble_tracker(const frame_layout& layout)
    : d_layout(layout), d_clock(layout), d_interpolator(layout), d_pilots(layout)
{
}

void midamble_tracker::start(const header_reader& reader,
                             const frame_header& header,
                             const frame_plan& plan)
{
    d_plan = plan;
    d_carrier_offset = 0;
    d_clock.start(reader.training().gains());
    d_payload.clear();
    d_soundings.clear();
    for (size_t i = 0; i < training_field.pairs; i++)
        d_soundings.push_back(
            { static_cast<double>(training_field.first + i) - header_field.first,
              0,
              reader.training().sounding(i),
              {} });
    // Now that it has passed its CRC, the header is as good as training.
    const grid sent = header_pair(d_layout, header, d_header_encoder);
    d_soundings.push_back({ 0, 0, measured_gains(reader.heard(), sent), {} });
}

void midamble_tracker::add(size_t pair, grid heard, demodulated_frame& frame)
{
    const auto time = static_cast<double>(pair);
    const int late = slip(pair);
    if (d_plan.is_midamble(pair)) {
        grid gains = measured_gains(heard, d_layout.midamble) * d_layout.polarity(pair);
        d_clock.update(time, late, gains);
        d_soundings.push_back({ time, late, std::move(gains), {} });
    } else {
        // A frame that ends so is too short to have a midamble.
        if (pair == d_plan.pairs())
            d_clock.update(time, late, measured_gains(heard, d_layout.pilot), true);
        d_payload.push_back({ time, late, std::move(heard), {} });
    }
    if (pair == d_plan.pairs()) {
        fit_channel();
        whiten(frame);
    }
}

void midamble_tracker::fit_channel()
{
    std::vector<channel_interpolator::sounding> soundings;
    for (heard_pair& heard : d_soundings) {
        d_clock.correct(heard.time, heard.slip, heard.values);
        soundings.push_back({ heard.time, std::move(heard.values) });
    }
    d_interpolator.fit(std::move(soundings));

    d_pilots.clear();
    for (heard_pair& heard : d_payload) {
        d_clock.correct(heard.time, heard.slip, heard.values);
        heard.channel = d_interpolator.predict(heard.time);
        d_pilots.add(pilot_gains(d_layout, static_cast<size_t>(heard.time), heard.values),
                     heard.channel,
                     d_interpolator.subcarrier_noise());
    }
    // The phase is that since the first sounding.
    const double pairs = d_payload.back().time - d_soundings[0].time;
    d_carrier_offset =
        d_pilots.phase() / (2 * pi * pairs * static_cast<double>(d_layout.pair_length()));
}

// Symbols and gains are scaled and mixed alike, for white noise of variance 1 on every
// subcarrier of every pair.
void midamble_tracker::whiten(demodulated_frame& frame)
{
    const auto& corrections = d_pilots.smooth();
    const Eigen::ArrayXf by_subcarrier = d_interpolator.subcarrier_noise().rsqrt();
    std::vector<float> noises;
    for (size_t i = 0; i < d_payload.size(); i++) {
        grid &y = d_payload[i].values, &h = d_payload[i].channel.gains;
        float sum = 0, live = 0;
        for (Index path = 0; path < y.cols(); path++) {
            const float noise = d_payload[i].channel.noise[path / 2];
            const float scale = 1 / std::sqrt(noise * corrections[i].noise);
            y.col(path) *= by_subcarrier * scale;
            h.col(path) *= by_subcarrier * (scale * corrections[i].gains[path]);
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
