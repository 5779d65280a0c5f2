// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_sample.h"

namespace gr::stbc::link {
namespace {

//! With fewer bits in a codeword, the slowest search is only a few times the usual one.
constexpr size_t slow_coded_bits = 20, slow_uncoded_bits = 28;
//! With ten passes, frames decode where their first LLRs hold down to 0.78 of the code's
//! rate. That is the least for 32 to 256 points, on channels from good to rank one.
constexpr double least_share_of_rate = 0.75;
//! The information in one codeword's bits varies by at most this much on those channels.
constexpr double deviation = 0.3;
constexpr double sure_at_deviations = 4;
//! More would cost much of what they might save.
constexpr size_t most_draws = 4;

//! What a true LLR leaves unknown of its bit.
double entropy(float llr)
{
    const double odds = std::exp(-std::abs(llr));
    return std::log2(1 + odds) + std::abs(llr) * odds / (1 + odds) / std::log(2.0);
}

} // namespace

// Multiples of the golden ratio spread evenly, and keep to no one subcarrier.
void frame_sample::draw()
{
    constexpr uint32_t golden_turn = 2654435769U;
    const size_t paths = 2 * d_frame.report.antennas();
    for (size_t i = 0; i < codewords; i++) {
        const auto step = static_cast<uint32_t>(d_frame.header.sequence + d_drawn++);
        d_places[i] = uint64_t{ step * golden_turn } * d_frame.codewords() >> 32;
        std::copy_n(&d_frame.y[d_places[i] * paths], paths, &d_y[i * paths]);
        std::copy_n(&d_frame.h[d_places[i] * paths], paths, &d_h[i * paths]);
    }
}

//! In bits a codeword, which is two channel uses. Each antenna sends half the power.
double frame_sample::capacity() const
{
    const grid h = grid::Map(d_h, 2 * d_frame.report.antennas(), codewords).transpose();
    return 2 * mean_capacity(h, 0.5F);
}

void frame_sample::detect()
{
    d_llrs.resize(codewords * d_frame.code->bits_per_codeword());
    d_soft.soft_decide(packed(d_y, d_h, static_cast<int>(d_frame.report.antennas())),
                       codewords,
                       1,
                       d_llrs.data());
}

bool frame_sample::shows_no_hope()
{
    const size_t width = d_frame.code->bits_per_codeword();
    const size_t draws = std::min(most_draws, d_frame.codewords() / (2 * codewords));
    if (width < (d_frame.header.fec() ? slow_coded_bits : slow_uncoded_bits) ||
        draws == 0)
        return false;
    draw();
    if (capacity() >= static_cast<double>(width))
        return false;
    const double needed = least_share_of_rate *
                          static_cast<double>(d_frame.plan.information) /
                          static_cast<double>(d_frame.plan.sent);
    double unknown = 0;
    for (size_t done = 1; done <= draws; done++, draw()) {
        detect();
        for (const float llr : d_llrs)
            unknown += entropy(llr);
        const auto count = static_cast<double>(done * codewords);
        const double information = 1 - unknown / (count * static_cast<double>(width));
        if (information > needed)
            return false;
        if (information < needed - sure_at_deviations * deviation / std::sqrt(count))
            return true;
    }
    return false;
}

// The codewords that showed no hope may be worse than the rest by chance, so they must
// not be the ones that are counted.
frame_sample::shares frame_sample::wrong(const std::vector<uint8_t>& sent)
{
    const size_t width = d_frame.code->bits_per_codeword();
    draw();
    detect();
    shares found{ 0, 0 };
    for (size_t i = 0; i < codewords; i++) {
        size_t errors = 0;
        for (size_t bit = 0; bit < width; bit++)
            if ((d_llrs[i * width + bit] > 0) != (sent[d_places[i] * width + bit] != 0))
                errors++;
        found.bits += static_cast<double>(errors) / static_cast<double>(d_llrs.size());
        found.codewords += errors > 0 ? 1.0 / codewords : 0;
    }
    return found;
}

} // namespace gr::stbc::link
