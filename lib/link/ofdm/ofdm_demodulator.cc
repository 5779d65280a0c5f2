// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/ofdm_demodulator.h"
#include "link/interference/noise_fit.h"

namespace gr::stbc::link {

ofdm_demodulator::ofdm_demodulator(int antennas,
                                   int fft_len,
                                   const std::vector<code>& own_codes,
                                   listener& listener,
                                   bool headers_only)
    : d_layout(fft_len),
      d_vetter(ofdm_versions, own_codes),
      d_listener(listener),
      d_headers_only(headers_only),
      d_samples(antennas),
      d_detector(d_layout, d_samples.antennas()),
      d_pairs(d_layout),
      d_pilots(d_layout),
      d_midambles(d_layout),
      d_header_reader(d_layout, d_pairs, d_pilots),
      d_selector(d_layout, d_samples.antennas(), d_header_reader),
      d_spurs(d_layout)
{
    begin_stream();
}

frame_scale ofdm_demodulator::scale() const
{
    // A frame's start is the middle of the channel's delays, which can move by a prefix.
    return { static_cast<int64_t>(d_layout.frame_length(0)),
             static_cast<int64_t>(d_layout.prefix) };
}

// A frame that began before its stream has lost samples. The break is put one prefix
// early, or a whole frame whose start is estimated a little early would seem to be cut.
void ofdm_demodulator::begin_stream()
{
    d_samples.mark_break(d_samples.end() - d_layout.prefix);
}

void ofdm_demodulator::push(const gr_complex* const* in, size_t count)
{
    const auto read_all = [this] {
        while (d_tracker != nullptr ? read_pair() : seek_frame()) {
        }
    };
    for (size_t done = 0, run = 0; done < count; done += run) {
        run = std::min(count - done, spur_watch::room(d_samples));
        d_samples.append(in, done, run);
        d_spurs.clean(d_samples);
        read_all();
        const uint64_t recent =
            d_samples.end() -
            std::min<uint64_t>(d_samples.end(),
                               spur_search::window + 2 * d_layout.period());
        look_for_spurs(recent);
        read_all();
        // A frame can start a period before its candidate, and paths before that.
        const uint64_t needed = std::min(d_detector.position(), recent);
        d_samples.forget_before(needed -
                                std::min<uint64_t>(needed, 2 * d_layout.pair_length()));
    }
}

// A new spur is taken out of the samples since `recent`, so what it hid is read again.
void ofdm_demodulator::look_for_spurs(uint64_t recent)
{
    if (!d_spurs.search(d_samples, d_tracker != nullptr))
        return;
    if (d_tracker == nullptr) {
        d_candidate.reset();
        d_detector.seek(std::min(d_detector.position(), std::max(d_searched, recent)));
    } else if (d_pairs.frame_start() >= recent) {
        if (d_selector.read(d_samples, d_preamble, d_detector))
            describe_frame();
    }
}

void ofdm_demodulator::flush()
{
    // Zeros complete the last frame, which is marked as cut.
    const uint64_t end = d_samples.end();
    mark_gap();
    d_spurs.end_stream(end);
    const uint64_t searched = end + (synchroniser::reach + 1) * d_layout.period();
    const std::vector<gr_complex> zeros(d_layout.prefix);
    const std::vector<const gr_complex*> in(d_samples.antennas(), zeros.data());
    while (d_tracker != nullptr || d_samples.end() < searched)
        push(in.data(), zeros.size());
    d_padding += d_samples.end() - end;
    begin_stream();
}

//! Tries the next candidate, or returns false if that needs more samples.
bool ofdm_demodulator::seek_frame()
{
    if (!d_candidate)
        d_candidate = d_detector.search(d_samples);
    if (!d_candidate ||
        d_samples.end() < d_candidate->position + synchroniser::reach * d_layout.period())
        return false;
    d_preamble = *d_candidate;
    d_candidate.reset();
    if (const auto reading = d_selector.read(d_samples, d_preamble, d_detector))
        if (const auto header = vet(reading->header))
            begin_frame(*header);
    return true;
}

void ofdm_demodulator::resume_search(uint64_t position)
{
    d_searched = position;
    d_detector.seek(position);
}

void ofdm_demodulator::reject(const std::string& cause)
{
    d_spurs.suspect();
    d_listener.on_bad_header(cause);
}

//! Empty unless it is a valid one.
std::optional<frame_header>
ofdm_demodulator::vet(const std::optional<decoded_header>& decoded)
{
    // If samples were lost, the next frame may start anywhere after this sync field.
    const uint64_t next = std::max(
        d_detector.position(), d_pairs.frame_start() + d_layout.length_of(sync_field));
    d_frame.cut = d_samples.has_break(d_pairs.frame_start(),
                                      d_pairs.needed_for(d_layout.start_of_pair(0)));
    const std::string fault = d_vetter.fault(decoded);
    if (!decoded || !d_vetter.is_credible(decoded)) {
        d_detector.seek(next);
        // One that was cut is not corrupt, and the next header will show the gap.
        if (!d_frame.cut)
            reject(fault);
        return std::nullopt;
    }
    resume_search(next);
    if (fault.empty())
        return decoded->header;
    reject(fault);
    return std::nullopt;
}

void ofdm_demodulator::begin_frame(const frame_header& header)
{
    const bool idle = header.kind == frame_kind::idle;
    const code* scheme = d_vetter.accept(header);
    if (d_headers_only)
        scheme = nullptr;
    const bool readable = scheme != nullptr || (header.is_stream() && !d_headers_only);
    d_plan = readable ? frame_plan(d_layout,
                                   header,
                                   scheme != nullptr ? scheme->bits_per_codeword() : 0)
                      : frame_plan();
    d_frame.header = header;
    d_frame.code = scheme == nullptr ? std::nullopt : std::optional(*scheme);
    d_frame.plan = d_plan.blocks;
    d_frame.length = static_cast<int64_t>(d_layout.frame_length(d_plan.pairs()));
    if (readable)
        d_tracker = header.fec() || header.is_stream()
                        ? static_cast<payload_tracker*>(&d_midambles)
                        : &d_pilots;
    describe_frame();
    d_shows_spur = d_spurs.note_header(d_frame.report);
    // Streams that are misaligned by whole frames share the training, but not the header.
    const auto hearing = d_frame.report.hearing(),
               agreeing = hearing & ~d_header_reader.other_headers();
    d_frame.antennas = agreeing.any() ? agreeing : hearing;
    if (idle)
        resume_search(d_pairs.frame_start() + d_layout.frame_length(0) -
                      2 * d_layout.period());
    if (!readable)
        end_frame();
}

//! Takes what the header reader has just found, and starts on the payload.
void ofdm_demodulator::describe_frame()
{
    d_frame.start =
        static_cast<int64_t>(d_pairs.frame_start() - sample_buffer::origin - d_padding);
    d_frame.report =
        channel_report(d_header_reader.training().estimate(), d_layout.fft_len);
    note_offsets(d_pilots);
    d_pair = 1;
    d_frame.last_steps.clear();
    for (auto* values : { &d_frame.y, &d_frame.h }) {
        values->clear();
        values->reserve(d_plan.payload_pairs * d_layout.data.size() * 2 *
                        d_samples.antennas());
    }
    const channel_estimator& training = d_header_reader.training();
    d_frame.report.whitened = training.gains();
    d_frame.report.coloured = training.forms_beams();
    if (d_tracker == &d_midambles) {
        d_midambles.start(d_header_reader, d_frame.header, d_plan);
    } else if (!d_headers_only) {
        spatial_whitener whitener = fit_across_band(training.noise(), training.gains());
        whitener.apply(d_frame.report.whitened);
        d_frame.report.coloured |= !whitener.empty();
        d_pilots.set_whitener(std::move(whitener));
    }
}

void ofdm_demodulator::note_offsets(const payload_tracker& tracker)
{
    d_frame.report.carrier_offset = d_pairs.carrier_offset() + tracker.carrier_offset();
    d_frame.report.clock_offset = tracker.clock_offset();
}

//! Reads the next pair or ends the frame, or returns false if that needs more samples.
bool ofdm_demodulator::read_pair()
{
    if (d_pair > d_plan.pairs()) {
        // The stream's first search for spurs may yet clean this frame's samples.
        if (d_shows_spur && d_spurs.yet_to_search(d_pairs.frame_start(), d_samples))
            return false;
        end_frame();
        return true;
    }
    const size_t place = d_layout.start_of_pair(d_pair) + d_tracker->slip(d_pair);
    if (d_samples.end() < d_pairs.needed_for(place))
        return false;
    d_tracker->add(d_pair++, d_pairs.read(d_samples, place), d_frame);
    d_frame.cut = d_samples.has_break(d_pairs.frame_start(), d_pairs.needed_for(place));
    if (d_frame.cut)
        return true;
    note_offsets(*d_tracker);
    // No other frame starts within this one, so its samples need not be searched. An
    // antenna that did not hear it may have frames of its own there.
    if (d_pair > d_plan.pairs() && d_tracker->unbroken() &&
        d_frame.antennas.count() == d_samples.antennas()) {
        const size_t unchecked =
            3 * d_layout.period() + (d_plan.midambles > 0 ? d_layout.pair_length() : 0);
        d_detector.seek(
            std::max(d_detector.position(), d_pairs.needed_for(place) - unchecked));
    }
    return true;
}

void ofdm_demodulator::end_frame()
{
    d_tracker = nullptr;
    d_frame.report.relative_noise = d_spurs.noise().relative();
    d_listener.on_frame(std::exchange(d_frame, {}));
}

} // namespace gr::stbc::link
