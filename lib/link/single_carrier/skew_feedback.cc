// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/single_carrier/skew_feedback.h"
#include "core/util/raised_cosine.h"
#include "kernels/fir.h"

namespace gr::stbc::link::single_carrier {
namespace {

//! Of a path's delay from its antenna's, in symbols. It keeps a weak path's from being
//! noise.
constexpr float path_delay_deviation = 0.1F;

} // namespace

skew_feedback::skew_feedback(double rolloff)
{
    const auto reach = static_cast<int>(root_raised_cosine_reach(rolloff));
    for (int before = reach; before >= -reach; before--)
        d_taps.push_back(static_cast<float>(raised_cosine_slope(rolloff, before)));
}

void skew_feedback::find_slope(size_t tx, const gr_complex* symbols, size_t count)
{
    d_padded.assign(count + d_taps.size() - 1, 0);
    std::copy_n(symbols, count, &d_padded[d_taps.size() / 2]);
    d_slopes[tx].setZero(count);
    kernels::add_filtered(
        d_taps.data(), d_taps.size(), d_padded.data(), count, d_slopes[tx].data());
}

void skew_feedback::fit(const head_reader& reader, const channel_tracker& channel)
{
    const sounding& head = reader.head();
    symbol_timing timing = channel.timing();
    timing.skew = 0;
    grid residual = head.aligned(timing, reader.gains(), reader.precision());
    const path_gains h = channel.gains_at(head.centre);
    head.subtract(head.gains_in(residual), residual);
    for (size_t tx = 0; tx < 2; tx++)
        find_slope(tx, &head.x(0, tx), head.size());
    // The two slopes are nearly orthogonal, so the second round settles it.
    d_earliness = {};
    for (int round = 0; round < 2; round++)
        for (size_t path = 0; path < 2 * head.antennas(); path++) {
            const Eigen::ArrayXcf& slope = d_slopes[path % 2];
            const float precision = reader.precision()[path / 2],
                        prior = 0.5F / (path_delay_deviation * path_delay_deviation);
            const float along =
                (ops::correlate(&residual(0, path / 2), slope.data(), head.size()) *
                 std::conj(h[path]))
                    .real();
            const float step =
                (along * precision - prior * d_earliness[path]) /
                (std::norm(h[path]) * precision * ops::energy(slope.data(), head.size()) +
                 prior);
            d_earliness[path] += step;
            residual.col(path / 2) -= slope * (h[path] * step);
        }

    // Symbols at the ends have neighbours that are not known.
    constexpr Index unsure = 3;
    const Index count = residual.rows() - 2 * unsure;
    d_noise.start(head.antennas());
    d_noise.add(residual.middleRows(unsure, count));
    d_noise.finish(h, channel.gains_error());
}

void skew_feedback::decide(const frame_header& header,
                           const frame_shape& shape,
                           const gr_complex* codewords)
{
    const tx_samples& symbols = d_modulator.modulate(header, shape, codewords);
    for (size_t tx = 0; tx < 2; tx++)
        find_slope(tx, symbols[tx].data(), symbols[tx].size());
}

void skew_feedback::cancel(size_t first, const path_gains& h, grid& y) const
{
    for (Index path = 0; path < 2 * y.cols(); path++)
        y.col(path / 2) -=
            d_slopes[path % 2].segment(first, y.rows()) * (h[path] * d_earliness[path]);
}

} // namespace gr::stbc::link::single_carrier
