// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/pair_reader.h"

namespace gr::stbc::link {

pair_reader::pair_reader(const frame_layout& layout)
    : d_layout(layout),
      d_fft(static_cast<int>(layout.fft_len)),
      d_ones(layout.fft_len, 1),
      d_ramp(d_ones)
{
}

void pair_reader::start(const frame_timing& timing,
                        const Eigen::ArrayXf& weights,
                        spatial_whitener beams)
{
    if (timing.offset != d_timing.offset)
        ops::rotate(d_ramp.data(), d_ones.data(), 0, -timing.offset, d_ramp.size());
    d_timing = timing;
    d_weights = weights;
    d_beams = std::move(beams);
}

//! Undoes the carrier's phase at the start of a window.
gr_complex pair_reader::derotation(uint64_t window) const
{
    const double cycles =
        -d_timing.offset * static_cast<double>(window - d_timing.window);
    return std::polar(1.0F, static_cast<float>(2 * pi * (cycles - std::floor(cycles))));
}

//! Writes the subcarriers of a window of samples, less `dc` and times `factor`.
void pair_reader::transform(const gr_complex* window,
                            const gr_complex& dc,
                            const gr_complex& factor,
                            gr_complex* out)
{
    const size_t n = d_layout.fft_len, half = d_layout.subcarriers() / 2;
    kernels::scale_column(window, dc, d_ramp.data(), factor, n, d_fft.get_inbuf());
    d_fft.execute();
    std::copy_n(d_fft.get_outbuf() + n - half, half, out);
    std::copy_n(d_fft.get_outbuf() + 1, half, out + half);
}

grid pair_reader::read(const sample_buffer& samples, size_t place)
{
    grid pair(d_layout.subcarriers(), 2 * d_weights.size());
    for (Index slot = 0; slot < 2; slot++) {
        const uint64_t window = window_of(place) + slot * d_layout.symbol_length();
        const gr_complex phase = derotation(window);
        for (Index rx = 0; rx < d_weights.size(); rx++)
            transform(samples.at(rx, window),
                      d_timing.dc[rx],
                      phase * d_weights[rx],
                      &pair(0, 2 * rx + slot));
    }
    d_beams.apply(pair);
    return pair;
}

grid pair_reader::dc_response(size_t place)
{
    grid pair(d_layout.subcarriers(), 2);
    for (Index slot = 0; slot < 2; slot++)
        transform(d_ones.data(),
                  0,
                  derotation(window_of(place) + slot * d_layout.symbol_length()),
                  &pair(0, slot));
    return pair;
}

void append_codewords(const frame_layout& layout,
                      const grid_view& heard,
                      const grid_view& gains,
                      std::vector<gr_complex>& y,
                      std::vector<gr_complex>& h)
{
    const size_t first = y.size(), paths = heard.cols();
    y.resize(first + paths * layout.data.size());
    h.resize(y.size());
    for (size_t path = 0; path < paths; path += 2) {
        const gr_complex *y0 = &heard.coeffRef(0, path),
                         *y1 = &heard.coeffRef(0, path + 1),
                         *h0 = &gains.coeffRef(0, path),
                         *h1 = &gains.coeffRef(0, path + 1);
        gr_complex *to_y = &y[first + path], *to_h = &h[first + path];
        for (size_t i = 0; i < layout.data.size(); i++) {
            const Index k = layout.data[i];
            const float sign = layout.sign[k];
            to_y[i * paths] = y0[k] * sign;
            to_y[i * paths + 1] = y1[k] * sign;
            to_h[i * paths] = h0[k];
            to_h[i * paths + 1] = h1[k];
        }
    }
}

grid pilot_gains(const frame_layout& layout, size_t pair, const grid& heard)
{
    grid gains(layout.pilots.size(), heard.cols());
    for (Index i = 0; i < gains.rows(); i++) {
        const Index k = layout.pilots[i];
        const float sent = layout.pilot(k, 0).real() * layout.polarity(pair);
        for (Index path = 0; path < heard.cols(); path += 2) {
            gains(i, path) = (heard(k, path) + heard(k, path + 1)) * sent;
            gains(i, path + 1) = (heard(k, path) - heard(k, path + 1)) * sent;
        }
    }
    return gains;
}

grid pilot_errors(const frame_layout& layout,
                  size_t pair,
                  const grid& heard,
                  const grid& gains)
{
    grid errors = pilot_gains(layout, pair, heard);
    for (Index i = 0; i < errors.rows(); i++)
        errors.row(i) -= gains.row(layout.pilots[i]);
    return errors;
}

} // namespace gr::stbc::link
