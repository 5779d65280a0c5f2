// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream/stream_writer.h"

namespace gr::stbc::link {

void stream_writer::restart()
{
    d_place = { 0, 0, 0, true };
    d_codewords.clear();
}

void stream_writer::push(const gr_complex* first, const gr_complex* second, size_t count)
{
    for (size_t i = 0; i < 2 * count; i += 2)
        d_codewords.insert(d_codewords.end(),
                           { first[i], first[i + 1], second[i], second[i + 1] });
    d_place.codewords += count;
}

const tx_samples& stream_writer::write(bool last)
{
    d_place.last = last;
    const frame_header header =
        d_place.header(d_shaper.format().versions().stream, d_scheme);
    const frame_shape shape = d_shaper.format().shape(header, 0);
    // Its own codewords pad a frame, so that the power stays the same.
    d_codewords.resize(4 * shape.codewords);
    for (size_t i = 4 * held(); i < d_codewords.size(); i++)
        d_codewords[i] = d_codewords[i - 4 * held()];
    const tx_samples& samples = d_shaper.write(header, shape, d_codewords.data());
    d_place = { static_cast<uint32_t>((d_place.position + held()) %
                                      stream_place::modulus) };
    d_codewords.clear();
    return samples;
}

} // namespace gr::stbc::link
