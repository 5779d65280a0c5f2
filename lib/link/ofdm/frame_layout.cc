// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/frame_layout.h"
#include "core/simulate/prbs.h"

namespace gr::stbc::link {
namespace {

//! As in 802.11a, from +-7.
constexpr int pilot_spacing = 14;

//! Both antennas send two values in turn, and the second negates the second. That makes a
//! unitary X of any two values of size 1.
void cover(grid& pair, Index subcarrier, gr_complex first, gr_complex second)
{
    pair.row(subcarrier) << first, second, first, -second;
    pair.row(subcarrier) *= std::sqrt(0.5F);
}

} // namespace

frame_layout::frame_layout(int length)
    : fft_len(static_cast<size_t>(length)), prefix(fft_len / 4)
{
    const int edge = edge_of(length);
    sign.resize(2 * edge);
    sync.setZero(2 * edge, 2);
    training[0] = training[1] = midamble = pilot.setZero(2 * edge, 4);

    // Every sequence is drawn from this one, in the order of the lines below.
    prbs bits(15, 0x4A80);
    const auto unit = [&] {
        constexpr gr_complex phases[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
        return phases[bits.next(2)];
    };
    for (int i = 0; i < 2 * edge; i++) {
        const int k = frequency.emplace_back(i < edge ? i - edge : i - edge + 1);
        const bool is_pilot = std::abs(k) % pilot_spacing == pilot_spacing / 2;
        (is_pilot ? pilots : data).push_back(i);
        sign[i] = bits.next(1) != 0 ? -1.0F : 1.0F;
        if (is_pilot)
            cover(pilot, i, sign[i], sign[i]);
        // The antennas take turns on the even subcarriers, so they cannot cancel.
        if (const gr_complex value = unit() * std::sqrt(2.0F); k % 2 == 0)
            sync(i, k % 4 == 0 ? 0 : 1) = value;
        // With these signs no steady tone, such as DC, can pass for training.
        const gr_complex first = unit(), second = unit(), step = unit();
        cover(training[0], i, first, second);
        cover(training[1], i, first * step, -second * step);
    }
    for (float& polarity : d_polarity)
        polarity = bits.next(1) != 0 ? -1.0F : 1.0F;
    for (int i = 0; i < 2 * edge; i++) {
        const gr_complex first = unit(), second = unit();
        cover(midamble, i, first, second);
    }
}

} // namespace gr::stbc::link
