// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream/stream_reader.h"
#include <utility>

namespace gr::stbc::link {

stream_reader::stream_reader(int antennas,
                             const waveform& form,
                             const std::vector<code>& own_codes)
    : d_format(form), d_demodulator(d_format.make_demodulator(antennas, own_codes, *this))
{
}

void stream_reader::flush()
{
    d_demodulator->flush();
    release(true);
}

//! Of the frames that hold those codewords, unless a change of code has split one.
int64_t stream_reader::samples_for(uint32_t position, uint64_t codewords) const
{
    const auto frame_of = [&](uint64_t count) {
        const frame_header header = stream_place{ 0, static_cast<size_t>(count) }.header(
            d_format.versions().stream, 0);
        return count > 0 ? d_format.shape(header, 0).length * d_format.oversample() : 0;
    };
    constexpr uint64_t grid = stream_place::grid;
    const uint64_t first = std::min(codewords, grid - position % grid),
                   rest = codewords - first;
    return static_cast<int64_t>(frame_of(first) + rest / grid * frame_of(grid) +
                                frame_of(rest % grid));
}

//! The codewords since the last frame. Empty if the transmitter has begun again.
std::optional<uint64_t>
stream_reader::skipped_before(const demodulated_frame& frame) const
{
    constexpr uint64_t modulus = stream_place::modulus, grid = stream_place::grid;
    const stream_place place = stream_place::in(frame.header);
    const uint64_t skipped = (place.position + modulus - d_expected) % modulus;
    if (place.first)
        return std::nullopt;
    if (!d_last_start)
        return skipped;
    // Positions wrap round, but the time that has passed tells how often.
    const double elapsed = static_cast<double>(frame.start - *d_last_start) * grid /
                           static_cast<double>(samples_for(0, grid));
    const double wraps =
        std::max(std::round((elapsed - static_cast<double>(skipped)) / modulus), 0.0);
    const uint64_t unwrapped = skipped + static_cast<uint64_t>(wraps) * modulus;
    if (std::abs(elapsed - static_cast<double>(unwrapped)) < elapsed / 100 + 2 * grid)
        return unwrapped;
    // Samples were dropped too, or else the numbering has gone back.
    return skipped < modulus / 2 ? std::optional(skipped) : std::nullopt;
}

void stream_reader::lose(uint64_t codewords)
{
    if (codewords > 0)
        d_pieces.push_back({ codewords, std::nullopt });
}

void stream_reader::release(bool whole)
{
    if (!d_held)
        return;
    const size_t codewords = stream_place::in(d_held->header).codewords;
    if (whole && !d_held->cut)
        d_pieces.push_back({ codewords, std::move(d_held) });
    else
        lose(codewords);
    d_held.reset();
}

void stream_reader::on_frame(demodulated_frame frame)
{
    if (!frame.header.is_stream())
        return on_bad_header("a frame is from a link_tx, and so needs a link_rx");
    frame.finish();
    const stream_place place = stream_place::in(frame.header);
    const auto skipped = skipped_before(frame);
    // An echo, or an antenna whose stream is late, repeats a frame.
    if (d_last_start && place.position == d_last_position &&
        frame.start < *d_last_start + frame.length)
        return;
    if (!skipped) {
        // The transmitter has begun again, and its blocks begin on the grid.
        release(false);
        lose(round_up(d_expected, stream_place::grid) - d_expected + place.position);
    } else {
        if (d_held) {
            const int64_t sent = d_held->length + samples_for(d_expected, *skipped);
            // The clocks may differ by 200 ppm.
            const int64_t slack = d_demodulator->scale().tolerance + sent / 5000;
            release(std::abs(frame.start - d_held->start - sent) <= slack);
        }
        lose(*skipped);
    }
    d_expected =
        static_cast<uint32_t>((place.position + place.codewords) % stream_place::modulus);
    d_last_start = frame.start;
    d_last_position = place.position;
    d_held = std::move(frame);
    if (place.last || d_held->cut)
        release(true);
}

} // namespace gr::stbc::link
