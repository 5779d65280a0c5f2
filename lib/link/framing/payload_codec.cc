// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/framing/payload_codec.h"
#include <gnuradio/stbc/interleaver.h>
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! Of `total` things among `count`, with the first ones taking the remainder.
size_t share(size_t total, size_t count, size_t index)
{
    return total / count + (index < total % count ? 1 : 0);
}

} // namespace

size_t payload_codec::information_in(size_t block) const
{
    return share(d_plan.information, d_plan.count, block);
}

void payload_codec::prepare(const block_plan& plan)
{
    if (plan == d_plan)
        return;
    d_plan = plan;
    d_code.emplace(code_rates.at(plan.rate).name, static_cast<int>(plan.length));
    const size_t whole = plan.information + plan.count * plan.parity_per_block();
    const size_t punctured = whole - std::min(whole, plan.sent);
    std::vector<uint32_t> kept;
    kept.reserve(plan.sent);
    for (size_t block = 0; block < plan.count; block++) {
        const auto keep = [&](size_t from, size_t to) {
            for (size_t bit = from; bit < to; bit++)
                kept.push_back(static_cast<uint32_t>(block * plan.length + bit));
        };
        keep(0, information_in(block));
        keep(d_code->k(), plan.length - share(punctured, plan.count, block));
    }
    for (size_t bit = 0; kept.size() < plan.sent; bit++)
        kept.push_back(kept[bit]);
    d_places = interleaver_order(static_cast<int64_t>(plan.sent));
    for (uint32_t& place : d_places)
        place = kept[place];
}

void payload_codec::encode(const block_plan& plan,
                           const std::vector<uint8_t>& bytes,
                           std::vector<uint8_t>& bits)
{
    prepare(plan);
    const size_t k = d_code.value().k();
    d_information = repack(bytes, 8, 1);
    d_padded.assign(plan.count * k, 0);
    for (size_t block = 0, taken = 0; block < plan.count;
         taken += information_in(block++))
        std::copy_n(&d_information[taken], information_in(block), &d_padded[block * k]);
    d_words.resize(plan.count * plan.length);
    d_code.value().encode(d_padded.data(), plan.count, d_words.data());
    bits.resize(plan.sent);
    std::transform(d_places.begin(),
                   d_places.end(),
                   bits.begin(),
                   [words = d_words.data()](uint32_t place) { return words[place]; });
}

void payload_codec::decode(const block_plan& plan,
                           const std::vector<float>& llrs,
                           std::vector<uint8_t>& bytes)
{
    prepare(plan);
    const size_t k = d_code.value().k();
    // Punctured bits stay at 0, repeats add up, and shortened bits are known zeros.
    d_word_llrs.assign(plan.count * plan.length, 0);
    for (size_t bit = 0; bit < plan.sent; bit++)
        d_word_llrs[d_places[bit]] += llrs[bit];
    for (size_t block = 0; block < plan.count; block++) {
        float* word = &d_word_llrs[block * plan.length];
        std::fill(word + information_in(block), word + k, -INFINITY);
    }

    // Each block's padding is overwritten by the next block.
    d_information.resize(plan.information + k);
    for (size_t block = 0, made = 0; block < plan.count; made += information_in(block++))
        d_code.value().decode(&d_word_llrs[block * plan.length], 1, &d_information[made]);
    d_information.resize(plan.information);
    bytes = repack(d_information, 1, 8);
}

} // namespace gr::stbc::link
