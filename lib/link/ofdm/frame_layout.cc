// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/frame_layout.h"
#include "core/simulate/prbs.h"

namespace gr::stbc::link {
namespace {

// As in 802.11a, 52 of 64 subcarriers are used, with pilots 14 apart from +-7.
constexpr int edge_subcarrier_of_64 = 26, pilot_spacing = 14;

} // namespace

frame_layout::frame_layout(int length)
    : fft_len(static_cast<size_t>(length)), prefix(fft_len / 4)
{
    require(length == 64 || length == 128, "fft_len must be 64 or 128, not ", length);
    // Every sequence is drawn from this one, in the order of the lines below.
    prbs bits(15, 0x4A80);
    const auto unit = [&] {
        constexpr gr_complex phases[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
        return phases[bits.next(2)];
    };
    const int edge = length * edge_subcarrier_of_64 / 64;
    for (int k = -edge; k <= edge; k++) {
        if (k == 0)
            continue;
        (std::abs(k) % pilot_spacing == pilot_spacing / 2 ? pilots : data)
            .push_back(frequency.size());
        frequency.push_back(k);
        sign.push_back(bits.next(1) != 0 ? -1.0F : 1.0F);
        // The antennas take turns on the even subcarriers, so they cannot cancel.
        const gr_complex value = unit() * std::sqrt(2.0F);
        sync[0].push_back(k % 4 == 0 ? value : 0);
        sync[1].push_back(std::abs(k) % 4 == 2 ? value : 0);
        // With these signs no steady tone, such as a receiver's DC, can pass for
        // training.
        const gr_complex first = unit(), second = unit(), step = unit();
        training[0].push_back(first);
        training[1].push_back(second);
        training[2].push_back(first * step);
        training[3].push_back(-second * step);
    }
    for (float& polarity : d_polarity)
        polarity = bits.next(1) != 0 ? -1.0F : 1.0F;
    for (size_t subcarrier = 0; subcarrier < subcarriers(); subcarrier++)
        for (auto& symbol : midamble)
            symbol.push_back(unit());
}

symbol_writer::symbol_writer(const frame_layout& layout, float rms)
    : d_layout(layout),
      d_gain(rms / std::sqrt(static_cast<float>(layout.subcarriers()) / 2)),
      d_fft(static_cast<int>(layout.fft_len))
{
}

void symbol_writer::write(const gr_complex* subcarriers,
                          size_t lead,
                          size_t count,
                          gr_complex* out)
{
    const size_t n = d_layout.fft_len;
    gr_complex* bins = d_fft.get_inbuf();
    std::fill_n(bins, n, 0);
    for (size_t subcarrier = 0; subcarrier < d_layout.subcarriers(); subcarrier++)
        bins[d_layout.bin(subcarrier)] = subcarriers[subcarrier] * d_gain;
    d_fft.execute();
    for (size_t from = (n - lead) % n; count > 0; from = 0) {
        const size_t run = std::min(count, n - from);
        out = std::copy_n(d_fft.get_outbuf() + from, run, out);
        count -= run;
    }
}

void symbol_writer::write_training(size_t tx, gr_complex* out)
{
    const size_t length = d_layout.symbol_length();
    std::vector<gr_complex> subcarriers(d_layout.subcarriers());
    for (size_t m = 0; m < frame_layout::training_symbols; m++) {
        ops::scale(subcarriers.data(),
                   d_layout.training[m].data(),
                   frame_layout::cover(tx, m),
                   subcarriers.size());
        write(subcarriers.data(), d_layout.prefix, length, out + m * length);
    }
}

} // namespace gr::stbc::link
