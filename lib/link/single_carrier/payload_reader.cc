// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/payload_reader.h"

namespace gr::stbc::link::single_carrier {
namespace {

// An antenna's two slots, or its two paths, fill one vector.
auto two(gr_complex* values)
{
    return Eigen::Array4f::Map(reinterpret_cast<float*>(values));
}
auto two(const gr_complex* values)
{
    return Eigen::Array4f::Map(reinterpret_cast<const float*>(values));
}

} // namespace

void payload_reader::read(const frame_shape& shape, demodulated_frame& frame)
{
    const double harm =
        skew_to_noise(d_channel.timing().skew, d_head.gains(), d_head.precision());
    read_groups(shape, harm > harmless_skew ? skew_cure::linear : skew_cure::none, frame);

    // A third round gains nothing. Where FEC is of use, too many decisions are wrong.
    constexpr int rounds = 2;
    if (harm < 0.5 || !frame.code || frame.header.fec() || frame.cut)
        return;
    d_feedback.fit(d_head, d_channel);
    codeword_encoder encoder(*frame.code);
    std::vector<uint8_t> labels(shape.codewords * frame.code->symbols_per_codeword());
    for (int round = 0; round < rounds; round++) {
        frame.code->decode(frame.y.data(),
                           frame.h.data(),
                           static_cast<int>(d_filter.antennas()),
                           shape.codewords,
                           labels.data());
        d_feedback.decide(frame.header, shape, encoder.matrices(labels).data());
        read_groups(shape, skew_cure::feedback, frame);
    }
}

void payload_reader::read_groups(const frame_shape& shape,
                                 skew_cure cure,
                                 demodulated_frame& frame)
{
    const size_t antennas = d_filter.antennas(), paths = 2 * antennas;
    const symbol_timing& timing = d_channel.timing();
    const noise_meter& noise =
        cure == skew_cure::feedback ? d_feedback.noise() : d_channel.noise();
    frame.y.resize(paths * shape.codewords);
    frame.h.resize(paths * shape.codewords);
    for (size_t group = 0; group < shape.soundings; group++) {
        const size_t count = group_size(shape, group),
                     first = group * codewords_per_pilot;
        const size_t place = head_length(shape) + group * pilot_spacing;
        const auto start = static_cast<double>(place), half = static_cast<double>(count);
        d_y.resize(2 * count, antennas);
        d_slope.resizeLike(d_y);
        for (size_t rx = 0; rx < antennas; rx++) {
            const double time = start + timing.lateness(rx, start + half);
            d_filter.read(rx, time, 2 * count, &d_y(0, rx));
            if (cure == skew_cure::linear)
                d_filter.read_slope(rx, time, 2 * count, &d_slope(0, rx));
        }
        if (cure == skew_cure::linear)
            cancel_skew(timing.skew,
                        d_channel.gains_at(start + half),
                        d_head.precision(),
                        d_slope,
                        d_y);
        if (cure == skew_cure::feedback)
            d_feedback.cancel(place, d_channel.gains_at(start + half), d_y);
        noise.whiten(d_y);

        const path_gains from = noise.whitened(d_channel.gains_at(start + 0.5)),
                         to = noise.whitened(d_channel.gains_at(start + 2 * half + 0.5));
        const float* signs = signs_from(first + group);
        gr_complex *const y = &frame.y[first * paths], *const h = &frame.h[first * paths];
        for (size_t rx = 0; rx < antennas; rx++) {
            const gr_complex* heard = &d_y(0, rx);
            Eigen::Array4f gains = two(&from[2 * rx]);
            const Eigen::Array4f step =
                (two(&to[2 * rx]) - gains) / static_cast<float>(count);
            for (size_t i = 0; i < count; i++, gains += step) {
                two(y + i * paths + 2 * rx) = two(heard + 2 * i) * signs[i];
                two(h + i * paths + 2 * rx) = gains;
            }
        }
    }
}

} // namespace gr::stbc::link::single_carrier
