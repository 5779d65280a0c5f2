// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/coded_reader.h"
#include "core/util/median.h"
#include <numeric>

namespace gr::stbc::link {

coded_reader::coded_reader(const frame_layout& layout,
                           size_t antennas,
                           header_reader& header)
    : d_layout(layout),
      d_antennas(antennas),
      d_header_reader(header),
      d_header_encoder(header_code()),
      d_clock(layout),
      d_interpolator(layout),
      d_pilots(layout),
      d_all_subcarriers(layout.subcarriers())
{
    std::iota(d_all_subcarriers.begin(), d_all_subcarriers.end(), 0);
}

void coded_reader::load(const sample_buffer& samples,
                        size_t place,
                        pair_subcarriers& subcarriers)
{
    const pair_symbols& symbols = d_header_reader.pairs().read(samples, place);
    subcarriers.resize(d_layout.subcarriers());
    for (size_t subcarrier = 0; subcarrier < subcarriers.size(); subcarrier++)
        subcarriers[subcarrier] = { symbols[0][subcarrier],
                                    symbols[1][subcarrier],
                                    symbols[2][subcarrier],
                                    symbols[3][subcarrier] };
}

std::vector<tone_gains> coded_reader::measure(const pair_subcarriers& heard) const
{
    std::vector<tone_gains> gains(heard.size());
    for (size_t subcarrier = 0; subcarrier < gains.size(); subcarrier++)
        gains[subcarrier] = measured_gains(heard[subcarrier], d_sent[subcarrier]);
    return gains;
}

void coded_reader::begin(const sample_buffer& samples,
                         const frame_header& header,
                         const frame_plan& plan)
{
    d_plan = plan;
    d_carrier_offset = d_header_reader.pairs().carrier_offset();
    d_clock.start(d_header_reader.channel().gains);
    d_midambles.clear();
    d_payload.resize(plan.payload_pairs);
    d_payload_read = 0;

    // Now that it has passed its CRC, the header is as good as training.
    d_soundings.clear();
    pair_subcarriers heard;
    for (size_t pair = training_field.first; pair < header_field.end(); pair++) {
        if (pair < training_field.end())
            training_subcarriers(d_layout, pair - training_field.first, d_sent);
        else
            header_subcarriers(d_layout, header, d_header_encoder, d_sent);
        load(samples, pair * d_layout.pair_length(), heard);
        d_soundings.push_back(
            { static_cast<double>(pair) - header_field.first, measure(heard) });
    }
}

uint64_t coded_reader::needed_for(size_t pair) const
{
    return d_header_reader.pairs().needed_for(d_layout.start_of_pair(pair) +
                                              d_clock.slip(pair));
}

void coded_reader::read_pair(const sample_buffer& samples, size_t pair)
{
    const bool midamble = d_plan.is_midamble(pair);
    heard_pair& heard =
        midamble ? d_midambles.emplace_back() : d_payload[d_payload_read++];
    heard.number = pair;
    heard.slip = d_clock.slip(pair);
    load(samples, d_layout.start_of_pair(pair) + heard.slip, heard.subcarriers);
    if (midamble) {
        midamble_subcarriers(d_layout, pair, d_sent);
        heard.subcarriers = measure(heard.subcarriers);
        d_clock.update(
            static_cast<double>(pair), heard.slip, heard.subcarriers, d_all_subcarriers);
    } else if (pair == d_plan.pairs()) {
        // The frame is too short to have a midamble.
        for (const size_t subcarrier : d_layout.pilots)
            d_sent[subcarrier] = pilot_subcarrier(d_layout, pair, subcarrier);
        d_clock.update(static_cast<double>(pair),
                       heard.slip,
                       measure(heard.subcarriers),
                       d_layout.pilots);
    }
}

void coded_reader::fit_channel()
{
    for (auto& sounding : d_soundings)
        d_clock.correct(sounding.time, 0, sounding.gains);
    for (heard_pair& midamble : d_midambles) {
        const auto time = static_cast<double>(midamble.number);
        d_clock.correct(time, midamble.slip, midamble.subcarriers);
        d_soundings.push_back({ time, std::move(midamble.subcarriers) });
    }
    d_interpolator.fit(d_soundings);
}

void coded_reader::follow_pilots()
{
    d_pilots.clear();
    std::vector<tone_gains> measured(d_layout.pilots.size());
    for (heard_pair& heard : d_payload) {
        const auto time = static_cast<double>(heard.number);
        d_clock.correct(time, heard.slip, heard.subcarriers);
        d_interpolator.predict(time, heard.channel);
        for (size_t i = 0; i < measured.size(); i++) {
            const size_t subcarrier = d_layout.pilots[i];
            measured[i] =
                measured_gains(heard.subcarriers[subcarrier],
                               pilot_subcarrier(d_layout, heard.number, subcarrier));
        }
        d_pilots.add(measured, heard.channel, d_interpolator.subcarrier_noise());
    }
    // The phase is that since the first sounding.
    const double pairs =
        static_cast<double>(d_payload.back().number) - d_soundings[0].time;
    d_carrier_offset +=
        d_pilots.phase() / (2 * pi * pairs * static_cast<double>(d_layout.pair_length()));
}

// Samples and gains are scaled so that the noise has variance 1 on every subcarrier of
// every pair.
void coded_reader::whiten()
{
    const auto& corrections = d_pilots.smooth();
    std::vector<float> subcarrier_scale;
    for (const float noise : d_interpolator.subcarrier_noise())
        subcarrier_scale.push_back(1 / std::sqrt(noise));

    const size_t paths = 2 * d_antennas, per_pair = d_layout.data.size();
    d_y.resize(d_payload.size() * per_pair * paths);
    d_h.resize(d_y.size());
    gr_complex *y = d_y.data(), *h = d_h.data();
    for (size_t i = 0; i < d_payload.size(); i++) {
        const heard_pair& heard = d_payload[i];
        std::array<float, 4> scale{};
        tone_gains factor{};
        for (size_t path = 0; path < paths; path++) {
            scale[path] =
                1 / std::sqrt(heard.channel.noise[path / 2] * corrections[i].noise);
            factor[path] = scale[path] * corrections[i].gains[path];
        }
        for (const size_t subcarrier : d_layout.data)
            for (size_t path = 0; path < paths; path++) {
                *y++ = heard.subcarriers[subcarrier][path] *
                       (scale[path] * subcarrier_scale[subcarrier] *
                        d_layout.sign[subcarrier]);
                *h++ = heard.channel.gains[subcarrier][path] * factor[path] *
                       subcarrier_scale[subcarrier];
            }
    }
}

void coded_reader::finish(demodulated_frame& frame)
{
    fit_channel();
    follow_pilots();
    whiten();
    frame.y = std::move(d_y);
    frame.h = std::move(d_h);
    frame.report.excess_noise = excess_noise();
}

float coded_reader::excess_noise() const
{
    std::vector<float> noises;
    noises.reserve(d_payload.size());
    for (const heard_pair& heard : d_payload) {
        float sum = 0, live = 0;
        for (size_t rx = 0; rx < d_antennas; rx++)
            if (std::isfinite(heard.channel.noise[rx])) {
                sum += heard.channel.noise[rx];
                live++;
            }
        noises.push_back(live > 0 ? sum / live : 1);
    }
    return median(noises) * std::max(d_pilots.usual_noise(), 1.0F);
}

} // namespace gr::stbc::link
