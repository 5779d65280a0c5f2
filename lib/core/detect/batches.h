// SPDX-License-Identifier: GPL-3.0-or-later
// Feeds any number of codewords to a kernel, which takes whole vectors, a batch at a
// time.
#pragma once

#include "core/detect/detector.h"
#include <algorithm>
#include <cfloat>

namespace gr::stbc {

//! Whether a kernel can divide by this and stay well inside single precision's range.
inline bool fits_float(double noise_var) { return noise_var > 1e-35 && noise_var < 1e35; }

inline kernels::llr_scale scale_of(double noise_var, double clip)
{
    return { static_cast<float>(noise_var),
             static_cast<float>(clip == no_clip ? clip
                                                : std::min<double>(clip, FLT_MAX)) };
}

//! A copy of fewer codewords than a granule, with zeros after them.
class padded_granule
{
public:
    padded_granule(const kernels::observation& in, size_t count) : d_n_rx(in.n_rx)
    {
        if (const size_t width = in.prior.width; width != 0) {
            std::fill(
                std::copy_n(in.prior.llrs, count * width, d_llrs), std::end(d_llrs), 0);
            d_prior = { d_llrs, width };
        }
        std::copy_n(in.h, 2 * in.n_rx * count, d_h);
        for (size_t rx = 0; rx < in.n_rx; rx++)
            for (size_t i = 0; i < count; i++)
                std::copy_n(in.y[rx] + i * in.y_stride, 2, d_y[rx] + 2 * i);
    }

    kernels::observation codewords() const
    {
        return { { d_y[0], d_y[1], d_y[2], d_y[3] }, d_h, 2, d_n_rx, d_prior };
    }

private:
    size_t d_n_rx;
    gr_complex d_y[kernels::max_rx][2 * kernels::granule] = {};
    gr_complex d_h[2 * kernels::max_rx * kernels::granule] = {};
    float d_llrs[kernels::max_bits * kernels::granule];
    kernels::prior_llrs d_prior;
};

//! Of the codewords that are `left`, how many the next batch takes.
inline size_t batch_size(size_t left)
{
    using kernels::granule;
    return left < granule ? left : std::min(left - left % granule, kernels::max_batch);
}

//! Runs `fast` on fewer codewords than a granule.
template <class Out, class Fast>
kernels::doubts run_padded(
    const kernels::observation& in, size_t count, size_t width, Out* out, Fast fast)
{
    Out results[kernels::max_bits * kernels::granule];
    kernels::doubts doubt =
        fast(padded_granule(in, count).codewords(), kernels::granule, results);
    std::copy_n(results, count * width, out);
    doubt.words[0] &= (uint64_t{ 1 } << count) - 1;
    return doubt;
}

/*!
 * Runs `fast`, if usable, on every codeword and `exact` on each that is left in doubt.
 * Each codeword has `width` outputs. Returns how many took `exact`.
 */
template <class Out, class Fast, class Exact>
size_t run_in_batches(const kernels::observation& in,
                      size_t codewords,
                      size_t width,
                      Out* out,
                      bool usable,
                      Fast fast,
                      Exact exact)
{
    using kernels::granule;
    size_t redone = 0;
    const auto redo = [&](size_t i, const kernels::doubts::rival_labels* rivals) {
        exact(advanced(in, i), out + i * width, rivals);
        redone++;
    };
    if (!usable) {
        std::fill_n(out, codewords * width, 0);
        for (size_t i = 0; i < codewords; i++)
            redo(i, nullptr);
        return redone;
    }
    for (size_t first = 0, count = 0; first < codewords; first += count) {
        count = batch_size(codewords - first);
        const kernels::doubts doubt =
            count < granule
                ? run_padded(advanced(in, first), count, width, out + first * width, fast)
                : fast(advanced(in, first), count, out + first * width);
        for (size_t word = 0; word < std::size(doubt.words); word++)
            for (uint64_t bits = doubt.words[word]; bits != 0; bits &= bits - 1) {
                const size_t i = 64 * word + static_cast<size_t>(__builtin_ctzll(bits));
                redo(first + i, doubt.narrowed.has(i) ? &doubt.rivals[i] : nullptr);
            }
    }
    return redone;
}

} // namespace gr::stbc
