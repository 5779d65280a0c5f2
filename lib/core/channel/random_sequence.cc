// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/random_sequence.h"
#include <random>

namespace gr::stbc {

uint64_t resolve_seed(uint64_t seed)
{
    if (seed != 0)
        return seed;
    std::random_device entropy;
    return std::uniform_int_distribution<uint64_t>(1, (uint64_t{ 1 } << 53) - 1)(entropy);
}

random_sequence::random_sequence(kernels::random_key key, random_use use, size_t index)
    : d_key{ key.seed,
             key.stream << 16 | (index & 0xFF) << 8 | static_cast<uint64_t>(use) }
{
}

gr_complex* random_sequence::gaussians(uint64_t first, size_t count, double variance)
{
    const size_t skip = first % 2,
                 pairs = round_up(divide_up(skip + count, 2), kernels::granule);
    if (d_gaussians.size() < 2 * pairs)
        d_gaussians.resize(2 * pairs);
    kernels::gaussian_pairs(d_key,
                            first / 2,
                            pairs,
                            static_cast<float>(std::sqrt(variance)),
                            d_gaussians.data());
    return d_gaussians.data() + skip;
}

uint32_t* random_sequence::words(uint64_t first, size_t count)
{
    count = round_up(count, kernels::granule);
    if (d_words.size() < 4 * count)
        d_words.resize(4 * count);
    kernels::random_words(d_key, first, count, d_words.data());
    return d_words.data();
}

} // namespace gr::stbc
