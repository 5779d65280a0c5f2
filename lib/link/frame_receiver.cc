// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_receiver.h"
#include "core/simulate/bit_errors.h"

namespace gr::stbc::link {
namespace {

size_t checked_antennas(int antennas)
{
    require_range("n_rx", antennas, 1, max_antennas);
    return static_cast<size_t>(antennas);
}

} // namespace

frame_receiver::frame_receiver(int antennas,
                               int fft_len,
                               const std::vector<code>& own_codes,
                               frame_listener& listener)
    : d_layout(fft_len),
      d_schemes(own_codes),
      d_listener(listener),
      d_samples(checked_antennas(antennas)),
      d_detector(d_layout, d_samples.antennas()),
      d_synchroniser(d_layout, d_samples.antennas()),
      d_header_reader(d_layout, d_samples.antennas()),
      d_uncoded(d_layout, d_samples.antennas(), d_header_reader),
      d_coded(d_layout, d_samples.antennas(), d_header_reader),
      d_spurs(d_layout, d_stats),
      d_sequence(d_layout, d_stats)
{
    begin_stream();
}

// A frame that began before its stream is cut. It can spare its first prefix of samples,
// and its start is known no better than that.
void frame_receiver::begin_stream()
{
    d_samples.mark_break(d_samples.end() - d_layout.prefix);
}

void frame_receiver::push(const gr_complex* const* in, size_t count)
{
    for (size_t done = 0, run = 0; done < count; done += run) {
        run = std::min(count - done, spur_watch::room(d_samples));
        const gr_complex* const from[] = { in[0] + done,
                                           in[d_samples.antennas() - 1] + done };
        d_samples.append(from, run);
        d_spurs.clean(d_samples);
        while (advance()) {
        }
        // A frame that a spur was hiding is still in the buffer.
        const uint64_t recent =
            d_samples.end() -
            std::min<uint64_t>(d_samples.end(),
                               spur_search::window + 2 * d_layout.period());
        if (d_spurs.search(d_samples, d_code != nullptr)) {
            if (d_code == nullptr) {
                d_candidate.reset();
                d_detector.seek(
                    std::min(d_detector.position(), std::max(d_searched, recent)));
            } else if (frame_start() >= recent) {
                read_again();
            }
        }
        while (advance()) {
        }
        // A frame can start a period before its candidate, and paths before that.
        const uint64_t needed = std::min(d_detector.position(), recent);
        d_samples.forget_before(needed -
                                std::min<uint64_t>(needed, 2 * d_layout.pair_length()));
    }
    d_stats.samples = d_samples.end() - sample_buffer::origin - d_padding;
}

void frame_receiver::mark_overflow()
{
    d_stats.overflows++;
    d_samples.mark_break(d_samples.end());
}

void frame_receiver::flush()
{
    // Zeros complete the last frame. If it then fails its CRC, it is lost and not bad.
    const uint64_t end = d_samples.end();
    d_samples.mark_break(end);
    d_spurs.end_stream(end);
    const uint64_t searched = end + (synchroniser::reach + 1) * d_layout.period();
    const std::vector<gr_complex> zeros(d_layout.prefix);
    const gr_complex* const in[] = { zeros.data(), zeros.data() };
    while (d_code != nullptr || d_samples.end() < searched)
        push(in, zeros.size());
    d_padding += d_samples.end() - end;
    d_stats.samples -= d_samples.end() - end;
    begin_stream();
}

//! Takes one step, or returns false if that needs more samples.
bool frame_receiver::advance()
{
    if (d_code != nullptr && d_pair > d_plan.pairs()) {
        // It may have failed through a spur that the stream's first search will find.
        if (!d_intact && d_spurs.yet_to_search(frame_start(), d_samples))
            return false;
        end_frame();
        return true;
    }
    if (d_code != nullptr) {
        if (d_samples.end() < d_reader->needed_for(d_pair))
            return false;
        d_reader->read_pair(d_samples, d_pair);
        if (!cut_by(d_pair))
            note_offsets();
        if (d_pair++ == d_plan.pairs()) {
            d_reader->finish(d_payload);
            d_intact = open_payload(d_payload, d_header.length, d_header.sequence);
        }
        return true;
    }
    if (!d_candidate)
        d_candidate = d_detector.search(d_samples);
    if (!d_candidate ||
        d_samples.end() < d_candidate->position + synchroniser::reach * d_layout.period())
        return false;
    d_preamble = *d_candidate;
    d_candidate.reset();
    if (const auto timing = d_synchroniser.confirm(d_samples, d_preamble))
        begin_frame(*timing);
    return true;
}

void frame_receiver::resume_search(uint64_t position)
{
    d_searched = position;
    d_detector.seek(position);
}

template <class... Parts>
void frame_receiver::reject(const Parts&... cause)
{
    d_stats.bad_headers++;
    d_spurs.note_failure();
    d_listener.on_bad_header(join_text(cause...));
}

//! Empty unless it is a valid one.
std::optional<frame_header> frame_receiver::read_header(const frame_timing& timing)
{
    std::optional<decoded_header> decoded = d_header_reader.read(d_samples, timing);
    d_reader = &d_uncoded; // which knows where the header ends
    if (decoded && decoded->repaired &&
        !(d_sequence.expects(decoded->header) &&
          d_schemes.find(decoded->header.scheme) != nullptr))
        decoded.reset();
    // If samples were lost, the next frame may start anywhere after this one's sync
    // field.
    const uint64_t next =
        std::max(d_detector.position(), frame_start() + d_layout.length_of(sync_field));
    if (!decoded) {
        d_detector.seek(next);
        // One that was cut is not corrupt. If it was numbered, the next header shows the
        // gap.
        if (!cut_by(0))
            reject("a frame's header is corrupt: it failed its CRC");
        return std::nullopt;
    }
    resume_search(next);
    const frame_header& header = decoded->header;
    if (header.valid())
        return header;
    if (header.known_version())
        reject("a frame's header is corrupt: its kind or its length is out of range");
    else
        reject("a frame is of format version ",
               header.version,
               ", and this receiver reads versions ",
               uncoded_version,
               " and ",
               coded_version);
    return std::nullopt;
}

void frame_receiver::begin_frame(const frame_timing& timing)
{
    const std::optional<frame_header> header = read_header(timing);
    if (!header)
        return;
    d_report.emplace(d_layout, d_header_reader.channel(), d_samples.antennas());
    note_offsets();
    d_spurs.note_header(d_header_reader.channel(), d_carrier_offset);
    if (!d_listener.on_header(*header, stream_start(), *d_report))
        return;

    const bool idle = header->kind == frame_kind::idle;
    const code* scheme = idle ? nullptr : d_schemes.find(header->scheme);
    d_plan = scheme == nullptr ? frame_plan() : frame_plan(d_layout, *header, *scheme);
    // Streams that are misaligned by whole frames share the training, but not the header.
    const auto hearing = d_report->hearing(),
               agreeing = hearing & ~d_header_reader.other_headers();
    if (!d_sequence.open({ *header,
                           frame_start(),
                           d_layout.frame_length(d_plan.pairs()),
                           agreeing.any() ? agreeing : hearing }))
        return;
    d_header = *header;
    d_payload.clear();
    if (idle) {
        resume_search(frame_start() + d_layout.frame_length(0) - 2 * d_layout.period());
        return announce(true, false);
    }
    if (scheme == nullptr) {
        d_sequence.close(sequence_tracker::outcome::lost);
        return reject(
            "a frame uses a code, constellation or r that this receiver was not given");
    }
    d_code = scheme;
    if (d_header.fec())
        d_reader = &d_coded;
    begin_payload();
}

void frame_receiver::begin_payload()
{
    d_pair = 1;
    d_reader->begin(d_samples, d_header, d_plan, *d_code, d_listener.wants_symbols());
}

//! From the frame's preamble, now that a spur has been taken out of its samples.
void frame_receiver::read_again()
{
    if (const auto timing = d_synchroniser.confirm(d_samples, d_preamble)) {
        d_header_reader.read(d_samples, *timing);
        d_report.emplace(d_layout, d_header_reader.channel(), d_samples.antennas());
        begin_payload();
    }
}

//! Whether samples are missing between the frame's start and the end of this pair.
bool frame_receiver::cut_by(size_t pair) const
{
    return d_samples.has_break(frame_start(), d_reader->needed_for(pair));
}

void frame_receiver::note_offsets()
{
    d_carrier_offset = d_reader->carrier_offset();
    d_clock_offset = d_reader->clock_offset();
}

int64_t frame_receiver::stream_start() const
{
    return static_cast<int64_t>(frame_start() - sample_buffer::origin - d_padding);
}

void frame_receiver::end_frame()
{
    using outcome = sequence_tracker::outcome;
    const bool intact = d_intact, cut = cut_by(d_plan.pairs());
    if (!cut)
        note_offsets();
    const outcome result = intact ? outcome::ok : cut ? outcome::lost : outcome::bad;
    pattern_errors errors;
    if (d_header.kind == frame_kind::pattern && result != outcome::lost) {
        static const std::array<uint8_t, max_payload> zeros{};
        errors.bits = 8 * d_payload.size();
        errors.errors =
            count_bit_errors(d_payload.data(), zeros.data(), d_payload.size());
        d_reader->count_raw_errors(errors);
    }
    // A coded frame can be intact though samples were lost, so the next may start within
    // it.
    if (intact && !d_header.fec())
        resume_search(d_reader->needed_for(d_plan.pairs()) - 3 * d_layout.period());
    if (!intact)
        d_spurs.note_failure();
    if (d_sequence.close(result, errors))
        announce(intact, cut);
    d_code = nullptr;
}

void frame_receiver::announce(bool intact, bool cut)
{
    static const std::vector<gr_complex> no_symbols;
    const channel_report& report = d_report.value();
    d_stats.snr_db = report.snr_db;
    d_stats.carrier_offset = d_carrier_offset;
    d_stats.condition_db = report.condition_db;
    d_listener.on_frame({ d_header,
                          d_code,
                          intact,
                          cut,
                          d_payload,
                          stream_start(),
                          d_carrier_offset,
                          d_clock_offset,
                          report,
                          d_header_reader.channel(),
                          d_code != nullptr ? d_reader->excess_noise() : 1,
                          d_code != nullptr ? d_reader->symbols() : no_symbols });
}

} // namespace gr::stbc::link
