// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_demodulator.h"

namespace gr::stbc::link {
namespace {

//! -1 for each bit of the header's repeats that scrambling inverts. 128 tones hold four.
std::vector<float> whitening_signs()
{
    std::vector<uint8_t> bytes(4 * frame_header::size), bits;
    scramble(bytes.data(), bytes.size(), sequence_modulus);
    repack(bytes, 8, 1, bits);
    std::vector<float> signs(bits.size());
    for (size_t i = 0; i < bits.size(); i++)
        signs[i] = bits[i] != 0 ? -1.0F : 1.0F;
    return signs;
}

} // namespace

frame_demodulator::frame_demodulator(const frame_layout& layout, size_t antennas)
    : d_layout(layout),
      d_antennas(antennas),
      d_reader(layout),
      d_estimator(layout, d_reader),
      d_tracker(layout),
      d_y(2 * antennas * layout.data.size()),
      d_h(d_y.size()),
      d_own_y(2 * layout.data.size()),
      d_own_h(d_own_y.size()),
      d_llrs(4 * layout.data.size())
{
    for (auto& tones : d_tones)
        tones.resize(layout.tones());
}

//! Samples from the first training window to the pair's first.
int64_t frame_demodulator::window_of(size_t pair) const
{
    return static_cast<int64_t>(d_layout.start_of_pair(pair) -
                                d_layout.start_of(training_field)) +
           d_tracker.slip(pair);
}

uint64_t frame_demodulator::needed_for(size_t pair) const
{
    return d_timing.window + window_of(pair) + d_layout.symbol_length() +
           d_layout.fft_len;
}

void frame_demodulator::load_pair(const sample_buffer& samples, size_t pair)
{
    for (size_t i = 0; i < 2 * d_antennas; i++) {
        const size_t rx = i / 2;
        const int64_t elapsed =
            window_of(pair) + static_cast<int64_t>(i % 2 * d_layout.symbol_length());
        d_reader.read(samples.at(rx, d_timing.window + elapsed),
                      d_timing.dc[rx],
                      elapsed,
                      d_channel->weight[rx],
                      d_tones[i].data());
    }
    d_tracker.update(pair, d_tracker.slip(pair), d_tones);
    d_tracker.data_gains(d_antennas, d_h.data());
    gr_complex* y = d_y.data();
    for (const size_t tone : d_layout.data)
        for (size_t i = 0; i < 2 * d_antennas; i++)
            *y++ = d_tones[i][tone];
}

//! Summed over the header's repeats.
frame_demodulator::header_llrs frame_demodulator::header_heard_by(size_t rx)
{
    for (size_t tone = 0; tone < d_layout.data.size(); tone++) {
        std::copy_n(&d_y[2 * (tone * d_antennas + rx)], 2, &d_own_y[2 * tone]);
        std::copy_n(&d_h[2 * (tone * d_antennas + rx)], 2, &d_own_h[2 * tone]);
    }
    header_code().soft_decode(
        d_own_y.data(), d_own_h.data(), 1, d_layout.data.size(), 1, d_llrs.data());

    static const auto signs = whitening_signs();
    header_llrs sums{};
    for (size_t first = 0; first < d_llrs.size(); first += sums.size())
        for (size_t bit = 0; bit < sums.size(); bit++)
            sums[bit] += signs[first + bit] * d_llrs[first + bit];
    return sums;
}

std::optional<frame_header> frame_demodulator::read_header(const sample_buffer& samples,
                                                           const frame_timing& timing)
{
    d_timing = timing;
    d_channel = &d_estimator.estimate(samples, d_timing);
    d_tracker.start(*d_channel);
    load_pair(samples, 0);

    // With Alamouti's code on 4-QAM, the LLR of both antennas is the sum of their own.
    std::array<header_llrs, max_antennas> llrs{};
    for (size_t rx = 0; rx < d_antennas; rx++)
        llrs[rx] = header_heard_by(rx);
    // Noise gives an LLR this large and of the wrong sign once in e^20 bits.
    constexpr float beyond_noise = 20;
    frame_header::bytes packed{};
    d_dissenters.reset();
    for (size_t bit = 0; bit < llrs[0].size(); bit++) {
        const bool one = llrs[0][bit] + llrs[1][bit] > 0;
        packed[bit / 8] |= one ? 0x80 >> bit % 8 : 0;
        for (size_t rx = 0; rx < d_antennas; rx++)
            if ((one ? -llrs[rx][bit] : llrs[rx][bit]) > beyond_noise)
                d_dissenters.set(rx);
    }
    return frame_header::parse(packed);
}

void frame_demodulator::read_pair(const sample_buffer& samples,
                                  size_t pair,
                                  const code& code,
                                  std::vector<uint8_t>& labels)
{
    load_pair(samples, pair);
    const size_t before = labels.size(), count = d_layout.data.size();
    labels.resize(before + count * code.symbols_per_codeword());
    code.decode(
        d_y.data(), d_h.data(), static_cast<int>(d_antennas), count, &labels[before]);
}

void frame_demodulator::estimate_symbols(const code& code,
                                         std::vector<gr_complex>& symbols) const
{
    const size_t before = symbols.size(), count = d_layout.data.size();
    symbols.resize(before + count * code.symbols_per_codeword());
    code.estimate_symbols(
        d_y.data(), d_h.data(), static_cast<int>(d_antennas), count, &symbols[before]);
}

} // namespace gr::stbc::link
