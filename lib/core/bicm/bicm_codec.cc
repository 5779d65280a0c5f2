// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bicm/bicm_codec.h"
#include "core/util/common.h"
#include <gnuradio/stbc/interleaver.h>
#include <cstring>
#include <numeric>

namespace gr::stbc {
namespace {

//! As many as the schemes that may take turns on the link.
constexpr size_t kept_plans = 16;

//! Of `total` things among `count`, with the first ones taking the remainder.
size_t share_of(size_t total, size_t count, size_t index)
{
    return total / count + (index < total % count ? 1 : 0);
}

//! Ten passes gain all but a tenth of a dB of what there is to gain.
constexpr int most_passes = 32;
//! Any number from 6 to 16 does as well.
constexpr unsigned iterations_between_passes = 8;
//! Max-log and min-sum are both too sure. Anything from 0.6 to 0.8 gains 0.15 dB.
constexpr float damping = 0.7F;
//! Blocks whose priors are weaker than this on average never decode, so they get no
//! further pass. Twice this would cost 0.2 dB.
constexpr float least_prior = 0.25F;

void detect(const std::vector<codeword_run>& runs, const float* priors, float* llrs)
{
    size_t done = 0;
    for (codeword_run run : runs) {
        if (priors)
            run.in.prior = { priors + done, run.width };
        run.soft->soft_decide(run.in, run.codewords, run.noise_var, llrs + done);
        done += run.codewords * run.width;
    }
}

} // namespace

void require_passes(int passes, detector_kind kind)
{
    require_range("passes", passes, 1, most_passes);
    if (passes > 1)
        require_priors(kind);
}

bool block_plan::operator==(const block_plan& other) const
{
    return std::tie(n, k, count, information, sent) ==
           std::tie(other.n, other.k, other.count, other.information, other.sent);
}

size_t block_plan::information_in(size_t block) const
{
    return share_of(information, count, block);
}

size_t block_plan::punctured_in(size_t block) const
{
    const size_t whole = information + parity();
    return share_of(whole - std::min(whole, sent), count, block);
}

const bicm_codec::prepared& bicm_codec::prepare(const block_plan& plan)
{
    for (const prepared& known : d_prepared)
        if (known.plan == plan)
            return known;
    if (d_prepared.size() == kept_plans)
        d_prepared.pop_front();
    std::vector<uint32_t> kept;
    kept.reserve(plan.sent);
    for (size_t block = 0; block < plan.count; block++) {
        const auto keep = [&](size_t from, size_t to) {
            for (size_t bit = from; bit < to; bit++)
                kept.push_back(static_cast<uint32_t>(block * plan.n + bit));
        };
        keep(0, plan.information_in(block));
        keep(plan.k, plan.n - plan.punctured_in(block));
    }
    for (size_t bit = 0; kept.size() < plan.sent; bit++)
        kept.push_back(kept[bit]);
    std::vector<uint32_t> places = interleaver_order(static_cast<int64_t>(plan.sent));
    std::vector<uint32_t> sources(plan.sent);
    for (uint32_t bit = 0; bit < plan.sent; bit++) {
        sources[places[bit]] = bit;
        places[bit] = kept[places[bit]];
    }
    const size_t common = std::gcd(plan.k, plan.n);
    const ldpc code(join_text(plan.k / common, "/", plan.n / common),
                    static_cast<int>(plan.n));
    return d_prepared.emplace_back(
        prepared{ plan, code, std::move(places), std::move(sources) });
}

std::vector<uint8_t> bicm_codec::encode(const block_plan& plan,
                                        const uint8_t* information)
{
    const prepared& ready = prepare(plan);
    std::vector<uint8_t> padded(plan.count * plan.k), sent(plan.sent);
    for (size_t block = 0; block < plan.count;
         information += plan.information_in(block++))
        std::copy_n(information, plan.information_in(block), &padded[block * plan.k]);
    d_words.resize(plan.count * plan.n);
    ready.code.encode(padded.data(), plan.count, d_words.data());
    std::transform(ready.places.begin(),
                   ready.places.end(),
                   sent.begin(),
                   [words = d_words.data()](uint32_t place) { return words[place]; });
    return sent;
}

// Punctured bits stay at 0, repeats add up, and shortened bits are known zeros.
void bicm_codec::deinterleave(const prepared& ready, const float* llrs)
{
    const block_plan& plan = ready.plan;
    d_word_llrs.resize(plan.count * plan.n);
    auto source = ready.sources.begin();
    const auto take = [&] { return llrs[*source++]; };
    for (size_t block = 0; block < plan.count; block++) {
        float *word = &d_word_llrs[block * plan.n], *parity = word + plan.k;
        const size_t sent = plan.n - plan.k - plan.punctured_in(block);
        std::fill(
            std::generate_n(word, plan.information_in(block), take), parity, -INFINITY);
        std::fill(std::generate_n(parity, sent, take), word + plan.n, 0);
    }
    for (; source != ready.sources.end(); source++)
        d_word_llrs[ready.places[*source]] += llrs[*source];
}

void bicm_codec::resume(const prepared& ready, unsigned iterations)
{
    const auto decodes = [&](failed_block& block) {
        return block_decoder(ready.code, &d_word_llrs[block.number * ready.plan.n])
            .resume(
                iterations, &d_information[block.number * ready.plan.k], block.memory);
    };
    for (auto block = d_failed.begin(); block != d_failed.end();)
        block = decodes(*block) ? d_failed.erase(block) : block + 1;
}

//! What is known of each bit that was sent, apart from its own LLR in `llrs`. Returns
//! whether that is enough to be worth a pass.
bool bicm_codec::find_priors(const prepared& ready, const float* llrs, float* priors)
{
    const block_plan& plan = ready.plan;
    // A block whose checks hold is certain.
    d_words.resize(plan.count * plan.n);
    ready.code.encode(d_information.data(), plan.count, d_words.data());
    std::vector<float> posteriors(d_words.size());
    std::transform(d_words.begin(), d_words.end(), posteriors.begin(), [](uint8_t bit) {
        return (static_cast<float>(bit) - 0.5F) * INFINITY;
    });
    float strength = 0;
    for (const failed_block& block : d_failed)
        for (size_t bit = 0, at = block.number * plan.n; bit < plan.n; bit++, at++) {
            const float extrinsic = damping * block_decoder::extrinsic(block.memory, bit);
            posteriors[at] = d_word_llrs[at] + extrinsic;
            strength += std::abs(extrinsic);
        }
    for (size_t bit = 0; bit < plan.sent; bit++)
        priors[bit] = posteriors[ready.places[bit]] - llrs[bit];
    return d_failed.size() < plan.count ||
           strength > least_prior * static_cast<float>(posteriors.size());
}

const std::vector<uint8_t>& bicm_codec::decode(const block_plan& plan,
                                               const std::vector<codeword_run>& runs,
                                               int passes,
                                               size_t skipped)
{
    const prepared& ready = prepare(plan);
    d_llrs.resize(skipped + plan.sent + kernels::max_bits);
    detect(runs, nullptr, d_llrs.data());
    deinterleave(ready, &d_llrs[skipped]);
    d_information.resize(plan.count * plan.k);
    d_failed.clear();
    for (size_t block = 0; block < plan.count; block++) {
        const auto report = ready.code.decode(
            &d_word_llrs[block * plan.n], 1, &d_information[block * plan.k]);
        if (report.failures != 0 && passes > 1)
            d_failed.push_back({ block, {} });
    }

    // Min-sum grows too sure of itself as it fails, so those blocks begin again.
    resume(ready, iterations_between_passes);
    const float* latest = d_llrs.data();
    for (int pass = 2; pass <= passes && !d_failed.empty(); pass++) {
        d_priors.assign(d_llrs.size(), 0);
        if (!find_priors(ready, latest + skipped, &d_priors[skipped]))
            break;
        d_later_llrs.resize(d_llrs.size());
        detect(runs, d_priors.data(), d_later_llrs.data());
        latest = d_later_llrs.data();
        deinterleave(ready, latest + skipped);
        resume(ready,
               pass < passes ? iterations_between_passes : ldpc::default_iterations);
    }

    for (size_t block = 1, made = plan.information_in(0); block < plan.count;
         made += plan.information_in(block++))
        std::memmove(&d_information[made],
                     &d_information[block * plan.k],
                     plan.information_in(block));
    d_information.resize(plan.information);
    return d_information;
}

} // namespace gr::stbc
