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
      d_demodulator(d_layout, d_samples.antennas()),
      d_ledger(d_layout, d_stats)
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
    constexpr size_t run = 8192;
    for (size_t done = 0; done < count; done += run) {
        const gr_complex* const from[] = { in[0] + done,
                                           in[d_samples.antennas() - 1] + done };
        d_samples.append(from, std::min(run, count - done));
        while (advance()) {
        }
        d_samples.forget_before(d_detector.position() - 2 * d_layout.pair_length());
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
    if (d_code != nullptr) {
        if (d_samples.end() < d_demodulator.needed_for(d_pair))
            return false;
        d_demodulator.read_pair(d_samples, d_pair, *d_code, d_labels);
        if (!cut_by(d_pair))
            note_offsets();
        if (d_keep_symbols && d_symbols.size() < 1024)
            d_demodulator.estimate_symbols(*d_code, d_symbols);
        if (d_pair++ == d_pairs)
            end_frame();
        return true;
    }
    if (!d_candidate)
        d_candidate = d_detector.search(d_samples);
    if (!d_candidate ||
        d_samples.end() < d_candidate->position + synchroniser::reach * d_layout.period())
        return false;
    const auto timing = d_synchroniser.confirm(d_samples, *d_candidate);
    d_candidate.reset();
    if (timing)
        begin_frame(*timing);
    return true;
}

void frame_receiver::begin_frame(const frame_timing& timing)
{
    const std::optional<frame_header> header =
        d_demodulator.read_header(d_samples, timing);
    // If samples were lost, the next frame may start anywhere after this one's sync
    // field.
    d_detector.seek(std::max(d_detector.position(),
                             d_demodulator.start() + d_layout.length_of(sync_field)));
    const auto reject = [&](const auto&... cause) {
        d_stats.bad_headers++;
        d_listener.on_bad_header(join_text(cause...));
    };
    if (!header && cut_by(0))
        return; // Not corrupt. If it was numbered, the next header shows the gap.
    if (!header)
        return reject("a frame's header is corrupt: it failed its CRC");
    if (header->version != frame_version)
        return reject("a frame is of format version ",
                      header->version,
                      ", and this receiver reads version ",
                      frame_version);
    if (!header->valid())
        return reject(
            "a frame's header is corrupt: its kind or its length is out of range");
    d_report.emplace(d_layout, d_demodulator.channel(), d_samples.antennas());
    if (!d_listener.on_header(*header, stream_start(), *d_report))
        return;

    const bool idle = header->kind == frame_kind::idle;
    const code* scheme = idle ? nullptr : d_schemes.find(header->scheme);
    d_pairs =
        scheme == nullptr
            ? 0
            : header->payload_pairs(d_layout.data.size() * scheme->bits_per_codeword());
    // Streams that are misaligned by whole frames share the training, but not the header.
    const auto hearing = d_report->hearing(),
               agreeing = hearing & ~d_demodulator.dissenters();
    if (!d_ledger.open({ *header,
                         d_demodulator.start(),
                         d_layout.frame_length(d_pairs),
                         agreeing.any() ? agreeing : hearing }))
        return;
    d_header = *header;
    note_offsets();
    d_labels.clear();
    d_payload.clear();
    d_symbols.clear();
    if (idle) {
        d_detector.seek(d_demodulator.start() + d_layout.frame_length(0) -
                        2 * d_layout.period());
        return announce(true);
    }
    if (scheme == nullptr) {
        d_ledger.close(frame_ledger::outcome::lost);
        return reject(
            "a frame uses a code, constellation or r that this receiver was not given");
    }
    d_code = scheme;
    d_pair = 1;
    d_keep_symbols = d_listener.wants_symbols();
}

//! Whether samples are missing between the frame's start and the end of this pair.
bool frame_receiver::cut_by(size_t pair) const
{
    return d_samples.has_break(d_demodulator.start(), d_demodulator.needed_for(pair));
}

void frame_receiver::note_offsets()
{
    d_carrier_offset = d_demodulator.carrier_offset();
    d_clock_offset = d_demodulator.clock_offset();
}

int64_t frame_receiver::stream_start() const
{
    return static_cast<int64_t>(d_demodulator.start() - sample_buffer::origin -
                                d_padding);
}

void frame_receiver::end_frame()
{
    using outcome = frame_ledger::outcome;
    repack(d_labels, d_code->constellation().bits_per_symbol(), 8, d_payload);
    const bool intact = open_payload(d_payload, d_header.length, d_header.sequence);
    const outcome result = intact            ? outcome::ok
                           : cut_by(d_pairs) ? outcome::lost
                                             : outcome::bad;
    static const std::array<uint8_t, max_payload> zeros{};
    const size_t compared =
        d_header.kind == frame_kind::pattern && result != outcome::lost ? d_payload.size()
                                                                        : 0;
    if (intact)
        d_detector.seek(d_demodulator.needed_for(d_pairs) - 3 * d_layout.period());
    if (d_ledger.close(result,
                       8 * compared,
                       count_bit_errors(d_payload.data(), zeros.data(), compared)))
        announce(intact);
    d_code = nullptr;
}

void frame_receiver::announce(bool intact)
{
    const channel_report& report = d_report.value();
    d_stats.snr_db = report.snr_db;
    d_stats.carrier_offset = d_carrier_offset;
    d_stats.condition_db = report.condition_db;
    d_listener.on_frame({ d_header,
                          d_code,
                          intact,
                          d_payload,
                          stream_start(),
                          d_carrier_offset,
                          d_clock_offset,
                          report,
                          d_symbols });
}

} // namespace gr::stbc::link
