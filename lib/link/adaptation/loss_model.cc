// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/adaptation/loss_model.h"
#include "core/channel/random_sequence.h"
#include "core/codes/codeword_encoder.h"
#include "link/frame_decoder.h"
#include <ctime>

namespace gr::stbc::link {
namespace {

//! A trial's information is then right to 0.013 rms, or a quarter of a dB.
constexpr size_t bits_in_a_trial = 3000, bits_in_the_pool = 16 * bits_in_a_trial;
//! What the receivers lose to one with perfect timing and CSI, as
//! docs/link-performance.md measures it.
constexpr double coded_loss_db = 0.5, uncoded_loss_db = 1.2;
//! An LLR this large, with no noise, means an error once in 10^8 bits.
constexpr double uncoded_clip = 64;

// Fitted to the block error rates in docs/fec.md. At a rate r, half the blocks fail where
// each bit holds r + gap r (1 - r). The information in a block of n bits varies about its
// mean by dispersion sqrt(r (1 - r) / n).
constexpr double gap = 0.23, dispersion = 1.6;

//! A Gaussian LLR with this mean holds half a bit.
constexpr float prior_mean = 2.09F;
//! Fitted to the gains in docs/fec.md, which grow as 1 - 1 / passes. Its schemes give
//! from 0.53 to 0.88.
constexpr double from_passes = 0.6;

double from_db(double db) { return std::pow(10, db / 10); }
double gaussian_tail(double x) { return std::erfc(x / std::sqrt(2.0)) / 2; }

//! Unlike a clock's time, it does not grow while other programs run.
double thread_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

//! What an LLR leaves unknown of its bit, log2(1 + e^-llr), for a clipped LLR.
float equivocation(float llr)
{
    constexpr float per_unit = 16;
    constexpr auto middle = static_cast<size_t>(frame_decoder::llr_clip * per_unit);
    static const auto table = [] {
        std::array<float, 2 * middle + 1> values{};
        for (size_t i = 0; i < values.size(); i++)
            values[i] =
                std::log2(1 + std::exp((middle - static_cast<float>(i)) / per_unit));
        return values;
    }();
    const float place = llr * per_unit + (middle + 0.5F);
    return table[place > 0 ? std::min(static_cast<size_t>(place), 2 * middle) : 0];
}

} // namespace

loss_model::capacities loss_model::capacity(const grid& channel)
{
    // Each antenna sends half the power.
    const auto snr = static_cast<float>(1 / (2 * from_db(coded_loss_db)));
    const Eigen::ArrayXf gain = 1 + snr * channel.abs2().rowwise().sum();
    return { gain.log2().mean(), mean_capacity(channel, snr) };
}

bool loss_model::does_as_well(const capacities& channel, const capacities& other) const
{
    if (d_code.symbols_per_codeword() <= 2)
        return channel.one_stream >= other.one_stream;
    // What the second stream adds shows how far the channel is from rank one.
    return channel.two_streams >= other.two_streams &&
           channel.two_streams - channel.one_stream >=
               other.two_streams - other.one_stream;
}

double loss_model::most_information(const capacities& capacity) const
{
    // Two streams of 256 points in one dimension need over 50 dB, and are very slow to
    // try.
    if (d_code.bits_per_codeword() > 24 && capacity.two_streams < capacity.one_stream + 2)
        return 0;
    // A codeword takes two channel uses.
    return 2 *
           (d_code.symbols_per_codeword() > 2 ? capacity.two_streams
                                              : capacity.one_stream) /
           d_code.bits_per_codeword();
}

double loss_model::simulate(const grid& channel,
                            uint64_t trial,
                            double loss_db,
                            bool noisy,
                            double clip,
                            bool with_priors)
{
    const size_t width = d_code.bits_per_codeword(), pool = bits_in_the_pool / width;
    const size_t paths = channel.cols();
    if (d_codewords.empty()) {
        random_sequence random({ 1, width }, random_use::labels),
            noise({ 1, width }, random_use::noise);
        const uint32_t* words = random.words(0, divide_up(pool * width, 4));
        std::vector<uint8_t> bits;
        for (size_t i = 0; i < pool * width; i++)
            d_signs.push_back(bits.emplace_back(words[i] & 1) != 0 ? 1 : -1);
        d_codewords = codeword_encoder(d_code).matrices(
            repack(bits, 1, d_code.constellation().bits_per_symbol()));
        const gr_complex* draws = noise.gaussians(0, paths * pool);
        d_noise.assign(draws, draws + paths * pool);
        draws = noise.gaussians(paths * pool, pool * width);
        // A true LLR's variance is twice its mean. A real part's is a half.
        for (size_t i = 0; i < pool * width; i++)
            d_priors.push_back(prior_mean * d_signs[i] +
                               2 * std::sqrt(prior_mean) * draws[i].real());
    }

    const size_t rows = channel.rows(), count = round_up(bits_in_a_trial / width, rows);
    // A prime, so that trials that are evenly spaced still start all over the pool.
    const size_t first = trial * 7919 % (pool - count);
    const grid gains =
        channel.transpose() / static_cast<float>(std::sqrt(from_db(loss_db)));
    d_y.clear();
    d_h.clear();
    for (size_t i = 0; i < count; i++) {
        const gr_complex *h = &gains(0, i % rows), *x = &d_codewords[4 * (first + i)];
        for (size_t k = 0; k < paths; k++) {
            d_h.push_back(h[k]);
            d_y.push_back(h[k - k % 2] * x[k % 2] + h[k | 1] * x[2 + k % 2] +
                          (noisy ? d_noise[paths * (first + i) + k] : 0));
        }
    }
    d_llrs.resize(count * width);
    kernels::observation in = packed(d_y.data(), d_h.data(), static_cast<int>(paths / 2));
    if (with_priors)
        in.prior = { &d_priors[first * width], width };
    const double began = thread_seconds();
    make_detector(d_code, { clip })->soft_decide(in, count, 1, d_llrs.data());
    const double seconds = thread_seconds() - began;
    for (size_t i = 0; i < d_llrs.size(); i++)
        d_llrs[i] *= d_signs[first * width + i];
    return seconds / static_cast<double>(count);
}

// The first try fills the caches.
double loss_model::seconds_per_codeword(const grid& channel)
{
    return std::min(simulate(channel, 0, 0, true, frame_decoder::llr_clip),
                    simulate(channel, 1, 0, true, frame_decoder::llr_clip));
}

double loss_model::information(const grid& channel, uint64_t trial, bool with_priors)
{
    simulate(channel, trial, coded_loss_db, true, frame_decoder::llr_clip, with_priors);
    float unknown = 0;
    for (const float llr : d_llrs)
        unknown += equivocation(llr);
    return std::max(1 - unknown / static_cast<double>(d_llrs.size()), 0.0);
}

double loss_model::worth_of_priors(double gain, int passes)
{
    return gain * from_passes * (1 - 1.0 / passes);
}

double loss_model::header_loss(const capacities& capacity, size_t copies)
{
    // Fitted to the receiver: half are lost where the copies' SNRs add up to 5.6 dB.
    constexpr double half_lost_db = 5.6, deviation_db = 1.3;
    const double snr = (std::exp2(capacity.one_stream) - 1) * static_cast<double>(copies);
    return gaussian_tail((10 * std::log10(snr) - half_lost_db) / deviation_db);
}

double loss_model::coded_loss(double information, const block_plan& blocks)
{
    const auto bits =
        static_cast<double>(std::min(blocks.sent, blocks.information + blocks.parity()));
    const auto count = static_cast<double>(blocks.count);
    const double rate = static_cast<double>(blocks.information) / bits,
                 spread = rate * (1 - rate);
    const double block_loss =
        gaussian_tail((information - rate - gap * spread) /
                      (dispersion * std::sqrt(spread * count / bits)));
    return -std::expm1(count * std::log1p(-block_loss));
}

// With no noise, an LLR is the squared distance to the nearest codeword that differs in
// its bit. That gives each bit's chance of error, however small.
double loss_model::uncoded_loss(const grid& channel, uint64_t trial, size_t bits)
{
    simulate(channel, trial, uncoded_loss_db, false, uncoded_clip);
    double errors = 0;
    for (const float llr : d_llrs)
        errors +=
            llr < uncoded_clip ? gaussian_tail(std::sqrt(std::max(llr, 0.0F) / 2)) : 0;
    return -std::expm1(-errors * static_cast<double>(bits) /
                       static_cast<double>(d_llrs.size()));
}

} // namespace gr::stbc::link
