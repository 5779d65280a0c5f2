// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bicm/bicm_codec.h"
#include "core/util/common.h"
#include <gnuradio/stbc/interleaver.h>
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

} // namespace

bool block_plan::operator==(const block_plan& other) const
{
    return std::tie(n, k, count, information, sent) ==
           std::tie(other.n, other.k, other.count, other.information, other.sent);
}

size_t block_plan::information_in(size_t block) const
{
    return share_of(information, count, block);
}

const bicm_codec::prepared& bicm_codec::prepare(const block_plan& plan)
{
    for (const prepared& known : d_prepared)
        if (known.plan == plan)
            return known;
    if (d_prepared.size() == kept_plans)
        d_prepared.pop_front();
    const size_t whole = plan.information + plan.parity();
    const size_t punctured = whole - std::min(whole, plan.sent);
    std::vector<uint32_t> kept;
    kept.reserve(plan.sent);
    for (size_t block = 0; block < plan.count; block++) {
        const auto keep = [&](size_t from, size_t to) {
            for (size_t bit = from; bit < to; bit++)
                kept.push_back(static_cast<uint32_t>(block * plan.n + bit));
        };
        keep(0, plan.information_in(block));
        keep(plan.k, plan.n - share_of(punctured, plan.count, block));
    }
    for (size_t bit = 0; kept.size() < plan.sent; bit++)
        kept.push_back(kept[bit]);
    std::vector<uint32_t> places = interleaver_order(static_cast<int64_t>(plan.sent));
    for (uint32_t& place : places)
        place = kept[place];
    const size_t common = std::gcd(plan.k, plan.n);
    const ldpc code(join_text(plan.k / common, "/", plan.n / common),
                    static_cast<int>(plan.n));
    return d_prepared.emplace_back(prepared{ plan, code, std::move(places) });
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

const std::vector<uint8_t>& bicm_codec::decode(const block_plan& plan,
                                               const detector& soft,
                                               const kernels::observation& in,
                                               size_t codewords,
                                               double noise_var)
{
    const prepared& ready = prepare(plan);
    d_llrs.resize(plan.sent + kernels::max_bits);
    soft.soft_decide(in, codewords, noise_var, d_llrs.data());

    // Punctured bits stay at 0, repeats add up, and shortened bits are known zeros.
    d_word_llrs.assign(plan.count * plan.n, 0);
    for (size_t bit = 0; bit < plan.sent; bit++)
        d_word_llrs[ready.places[bit]] += d_llrs[bit];
    // Each block's padding is overwritten by the next block.
    d_information.resize(plan.information + plan.k);
    for (size_t block = 0, made = 0; block < plan.count;
         made += plan.information_in(block++)) {
        float* word = &d_word_llrs[block * plan.n];
        std::fill(word + plan.information_in(block), word + plan.k, -INFINITY);
        ready.code.decode(word, 1, &d_information[made]);
    }
    d_information.resize(plan.information);
    return d_information;
}

} // namespace gr::stbc
