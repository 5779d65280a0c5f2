// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/symbol_demodulator.h"
#include <utility>

namespace gr::stbc::link::single_carrier {

symbol_demodulator::symbol_demodulator(int antennas,
                                       const waveform& form,
                                       const std::vector<code>& own_codes,
                                       listener& listener,
                                       bool headers_only)
    : d_vetter(single_carrier_versions, own_codes),
      d_listener(listener),
      d_headers_only(headers_only),
      d_samples(antennas),
      d_filter(static_cast<size_t>(form.oversample()), form.rolloff()),
      d_detector(d_filter.oversample()),
      d_head(d_samples, d_filter),
      d_payload(d_filter, d_head, d_channel, form.rolloff())
{
    mark_gap();
}

frame_scale symbol_demodulator::scale() const
{
    // One codeword and its pilot. A start is misjudged most where an echo takes over.
    constexpr size_t shortest = preamble_length + header_length + 4, tolerance = 3;
    return { static_cast<int64_t>(samples_of(shortest)),
             static_cast<int64_t>(samples_of(tolerance)) };
}

void symbol_demodulator::push(const gr_complex* const* in, size_t count)
{
    constexpr size_t cached = 4096;
    for (size_t done = 0; done < count; done += cached) {
        d_samples.append(in, done, std::min(cached, count - done));
        while (d_waiting ? end_frame() : seek_frame()) {
        }
        const uint64_t needed = d_waiting     ? d_head.tuning().origin
                                : d_candidate ? d_candidate->position
                                              : d_detector.position();
        // The detector begins again from the start of a period.
        const uint64_t kept = d_filter.margin(slack() + period);
        d_samples.forget_before(needed - std::min(needed, kept));
    }
}

void symbol_demodulator::flush()
{
    // Zeros complete the last frame, which is marked as cut.
    const uint64_t end = d_samples.end();
    mark_gap();
    const std::vector<gr_complex> zeros(samples_of(period));
    const std::vector<const gr_complex*> in(d_samples.antennas(), zeros.data());
    while (d_waiting || d_candidate || d_detector.position() < end)
        push(in.data(), zeros.size());
    d_padding += d_samples.end() - end;
    mark_gap();
}

//! The symbols by which the present frame's timing may stray.
size_t symbol_demodulator::slack() const
{
    return head_reader::slack + static_cast<size_t>(timing_tracker::fastest_clock *
                                                    static_cast<double>(d_shape.length));
}

//! Whether samples are missing from the first so many symbols, or from their pulses'
//! tails.
bool symbol_demodulator::is_cut(size_t symbols) const
{
    return d_samples.has_break(d_start - d_filter.margin(0),
                               d_start + samples_of(symbols) + d_filter.margin(0));
}

void symbol_demodulator::resume_search(size_t symbols)
{
    d_detector.seek(std::max(d_detector.position(), d_start + samples_of(symbols)));
}

//! Tries the next candidate, or returns false if that needs more samples.
bool symbol_demodulator::seek_frame()
{
    if (!d_candidate)
        d_candidate = d_detector.search(d_samples);
    if (!d_candidate || d_samples.end() < d_candidate->position +
                                              samples_of(longest_head) +
                                              d_filter.margin(head_reader::slack))
        return false;
    // A preamble that a drop has moved into the last frame is about as strong as that
    // one's.
    const repeat_detector::candidate candidate =
        *std::exchange(d_candidate, std::nullopt);
    if (candidate.position < d_doubted_until && candidate.strength < d_last_strength / 2)
        return true;
    const auto found = synchronise(d_samples, candidate, d_filter);
    if (!found)
        return true;
    d_last_strength = candidate.strength;

    const auto decoded = d_head.read(*found);
    const auto strength = [&](size_t rx) {
        return snr_of(d_head.gains(), d_head.precision(), rx);
    };
    size_t best = 0;
    for (size_t rx = 1; rx < d_samples.antennas(); rx++)
        best = strength(rx) > strength(best) ? rx : best;
    d_start = found->tuning.origin + std::llround(d_head.tracker().timing().delay[best] *
                                                  static_cast<double>(samples_of(1)));

    const std::string fault = d_vetter.fault(decoded);
    if (fault.empty()) {
        begin_frame(decoded.value().header);
    } else if (found->sure && !is_cut(longest_head)) {
        // One that was cut is not corrupt, and the next header will show the gap.
        d_echoes.add(d_head);
        d_listener.on_bad_header(fault);
    }
    // If samples were lost, the next frame may start anywhere after most of this
    // preamble.
    if (fault.empty() || found->sure)
        resume_search(preamble_length - period);
    return true;
}

void symbol_demodulator::begin_frame(const frame_header& header)
{
    const code* scheme = d_vetter.accept(header);
    d_frame.header = header;
    if (scheme != nullptr && !d_headers_only)
        d_frame.code = *scheme;
    if (d_frame.code || header.kind == frame_kind::idle ||
        (header.is_stream() && !d_headers_only))
        d_shape = shape_of(header, d_frame.code ? d_frame.code->bits_per_codeword() : 0);
    else
        d_shape = { {}, 0, 0, 1, preamble_length + header_length };
    d_head.confirm(header, d_shape.header_copies);
    if (!is_cut(d_head.head().size()))
        d_echoes.add(d_head);
    d_waiting = true;
}

//! Returns false if that needs more samples.
bool symbol_demodulator::end_frame()
{
    const bool has_payload = d_shape.codewords > 0;
    if (has_payload) {
        if (d_samples.end() < d_head.tuning().origin + samples_of(d_shape.length) +
                                  d_filter.margin(slack()))
            return false;
        d_filter.load(d_samples, d_head.tuning(), d_shape.length, slack());
    }
    d_frame.cut = is_cut(has_payload ? d_shape.length : d_head.head().size());
    d_channel.fit(d_filter, d_head, d_shape, !d_frame.cut);
    describe_channel();
    if (has_payload)
        d_payload.read(d_shape, d_frame);
    d_frame.plan = d_shape.blocks;
    d_frame.start = static_cast<int64_t>(d_start - sample_buffer::origin - d_padding);
    d_frame.length = static_cast<int64_t>(samples_of(d_shape.length));

    // No other frame starts within an unbroken one. A drop among its last pilots may not
    // show.
    if (constexpr size_t unchecked = 4 * pilot_spacing;
        d_channel.unbroken() && d_shape.length > unchecked)
        resume_search(d_shape.length - unchecked);
    d_doubted_until = d_start + samples_of(d_shape.length - period / 2);
    d_waiting = false;
    d_listener.on_frame(std::exchange(d_frame, {}));
    return true;
}

void symbol_demodulator::describe_channel()
{
    const auto antennas = static_cast<Index>(d_samples.antennas());
    const path_gains& h = d_head.gains();
    channel_estimate estimate{ Eigen::ArrayXf(antennas),
                               grid(1, 2 * antennas),
                               Eigen::ArrayXf::Ones(1),
                               Eigen::ArrayXf(antennas) };
    for (Index rx = 0; rx < antennas; rx++) {
        const float weight = std::sqrt(d_channel.noise().precision()[rx]);
        estimate.weight[rx] = weight * d_head.tuning().scale[rx];
        of_antenna(estimate.gains, rx) << h[2 * rx] * weight, h[2 * rx + 1] * weight;
        estimate.signal[rx] =
            of_antenna(estimate.gains, rx).abs2().mean() -
            (weight > 0 ? 2 / static_cast<float>(d_head.head().size()) : 0);
    }
    channel_report& report = d_frame.report =
        channel_report(estimate, d_filter.oversample());
    report.carrier_offset = (d_head.tuning().frequency + d_channel.frequency()) /
                            static_cast<double>(samples_of(1));
    report.clock_offset = d_channel.timing().clock;
    report.relative_noise = Eigen::ArrayXf::Ones(1);
    report.coloured = !std::isnan(d_echoes.power_db());

    report.whitened = grid::Map(d_channel.noise().whitened(h).data(), 1, 2 * antennas);
    d_frame.antennas = report.hearing();
}

} // namespace gr::stbc::link::single_carrier
