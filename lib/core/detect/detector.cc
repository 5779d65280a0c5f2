// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/detector.h"
#include <algorithm>

namespace gr::stbc {
namespace {

using kernels::granule;
using kernels::observation;

//! Runs `fast` on fewer codewords than a granule, through zero-padded copies.
template <class Out, class Fast>
kernels::doubts
run_padded(const observation& in, size_t count, size_t width, Out* out, Fast fast)
{
    gr_complex y[kernels::max_rx][2 * granule] = {},
                                      h[2 * kernels::max_rx * granule] = {};
    Out results[32 * granule];
    std::copy_n(in.h, 2 * in.n_rx * count, h);
    for (size_t rx = 0; rx < in.n_rx; rx++)
        for (size_t i = 0; i < count; i++)
            std::copy_n(in.y[rx] + i * in.y_stride, 2, y[rx] + 2 * i);
    kernels::doubts doubt =
        fast({ { y[0], y[1], y[2], y[3] }, h, 2, in.n_rx }, granule, results);
    std::copy_n(results, count * width, out);
    doubt.words[0] &= (uint64_t{ 1 } << count) - 1;
    return doubt;
}

//! Runs `fast`, if usable, on every codeword and `exact` on each that is left in doubt.
template <class Out, class Fast, class Exact>
size_t run(const observation& in,
           size_t codewords,
           size_t width,
           Out* out,
           bool usable,
           Fast fast,
           Exact exact)
{
    size_t redone = 0;
    const auto redo = [&](size_t i, const uint8_t* rivals) {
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
        const size_t left = codewords - first;
        count =
            left < granule ? left : std::min(left - left % granule, kernels::max_batch);
        const kernels::doubts doubt =
            count < granule
                ? run_padded(advanced(in, first), count, width, out + first * width, fast)
                : fast(advanced(in, first), count, out + first * width);
        for (size_t word = 0; word < std::size(doubt.words); word++)
            for (uint64_t bits = doubt.words[word]; bits != 0; bits &= bits - 1) {
                const size_t i = 64 * word + static_cast<size_t>(__builtin_ctzll(bits));
                redo(first + i, doubt.narrowed.has(i) ? doubt.rivals[i] : nullptr);
            }
    }
    return redone;
}

} // namespace

observation advanced(observation in, size_t first)
{
    for (size_t rx = 0; rx < in.n_rx; rx++)
        in.y[rx] += first * in.y_stride;
    in.h += first * 2 * in.n_rx;
    return in;
}

detector::detector(const linear_code& code, const std::vector<complex>& points)
    : d_plan(make_search_plan(code, points)), d_sphere(code, points)
{
}

size_t detector::decide(const observation& in, size_t codewords, uint8_t* labels) const
{
    return run(
        in,
        codewords,
        d_sphere.symbols(),
        labels,
        d_plan != nullptr,
        [&](const observation& batch, size_t count, uint8_t* out) {
            return kernels::hard_search(*d_plan, batch, count, out);
        },
        [&](const observation& one, uint8_t* out, const uint8_t* rivals) {
            d_sphere.decide(one, out, rivals);
        });
}

size_t detector::weigh(const observation& in,
                       size_t codewords,
                       double noise_var,
                       float* llrs) const
{
    const bool fits_float = noise_var > 1e-35 && noise_var < 1e35;
    return run(
        in,
        codewords,
        d_sphere.symbols() * d_sphere.bits(),
        llrs,
        d_plan && fits_float,
        [&](const observation& batch, size_t count, float* out) {
            return kernels::soft_search(
                *d_plan, batch, count, static_cast<float>(noise_var), out);
        },
        [&](const observation& one, float* out, const uint8_t*) {
            d_sphere.weigh(one, noise_var, out);
        });
}

void detector::estimate(const observation& in,
                        size_t codewords,
                        gr_complex* symbols) const
{
    const size_t width = d_sphere.symbols();
    uint8_t labels[4 * granule];
    for (size_t i = 0; i < codewords; i++) {
        if (i % granule == 0)
            decide(advanced(in, i), std::min(granule, codewords - i), labels);
        d_sphere.estimate(
            advanced(in, i), labels + i % granule * width, symbols + i * width);
    }
}

const char* detector::name() const
{
    constexpr std::array shapes{ "orthogonal", "paired", "split", "layered" };
    return d_plan ? shapes.at(static_cast<size_t>(d_plan->shape)) : "sphere";
}

} // namespace gr::stbc
