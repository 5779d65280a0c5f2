// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/symbol_reader.h"

namespace gr::stbc::link {

symbol_reader::symbol_reader(const frame_layout& layout)
    : d_layout(layout),
      d_fft(static_cast<int>(layout.fft_len)),
      d_ones(layout.fft_len, 1),
      d_ramp(d_ones)
{
}

void symbol_reader::tune(double offset)
{
    d_offset = offset;
    ops::rotate(d_ramp.data(), d_ones.data(), 0, -offset, d_ramp.size());
}

void symbol_reader::read(const gr_complex* samples,
                         gr_complex dc,
                         int64_t elapsed,
                         float gain,
                         gr_complex* subcarriers)
{
    const size_t n = d_layout.fft_len, half = d_layout.subcarriers() / 2;
    gr_complex* window = d_fft.get_inbuf();
    std::transform(samples, samples + n, window, [dc](gr_complex x) { return x - dc; });
    ops::multiply(window, window, d_ramp.data(), n);
    d_fft.execute();
    const double cycles = -d_offset * static_cast<double>(elapsed);
    gr_complex* bins = d_fft.get_outbuf();
    ops::scale(
        bins,
        bins,
        std::polar(gain, static_cast<float>(2 * pi * (cycles - std::floor(cycles)))),
        n);
    std::copy_n(bins + n - half, half, subcarriers);
    std::copy_n(bins + 1, half, subcarriers + half);
}

} // namespace gr::stbc::link
