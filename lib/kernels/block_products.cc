// SPDX-License-Identifier: GPL-3.0-or-later
// On so few samples, each call to VOLK would take longer than its work.
#include "kernels/block_products.h"
#include "kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/block_products.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<float> df;
using vec = hn::Vec<decltype(df)>;
constexpr size_t lanes = hn::MaxLanes(df);

void centre(const std::complex<float>* samples, size_t count, float* re, float* im)
{
    vec sum_re = hn::Zero(df), sum_im = sum_re;
    for (size_t i = 0; i < count; i += lanes) {
        vec a, b;
        hn::LoadInterleaved2(df, reinterpret_cast<const float*>(samples + i), a, b);
        hn::Store(a, df, re + i);
        hn::Store(b, df, im + i);
        sum_re = sum_re + a;
        sum_im = sum_im + b;
    }
    const vec share = hn::Set(df, 1 / static_cast<float>(count));
    const vec mean_re = hn::SumOfLanes(df, sum_re) * share,
              mean_im = hn::SumOfLanes(df, sum_im) * share;
    for (size_t i = 0; i < count; i += lanes) {
        hn::Store(hn::Load(df, re + i) - mean_re, df, re + i);
        hn::Store(hn::Load(df, im + i) - mean_im, df, im + i);
    }
}

HWY_INLINE std::complex<float>
product(const centred_block& a, size_t i, const centred_block& b, size_t j, size_t count)
{
    vec re = hn::Zero(df), im = re;
    for (size_t k = 0; k < count; k += lanes) {
        const vec a_re = hn::Load(df, a.re[i] + k), a_im = hn::Load(df, a.im[i] + k),
                  b_re = hn::Load(df, b.re[j] + k), b_im = hn::Load(df, b.im[j] + k);
        re = re + hn::MulAdd(a_re, b_re, a_im * b_im);
        im = im + hn::MulSub(a_im, b_re, a_re * b_im);
    }
    return { hn::GetLane(hn::SumOfLanes(df, re)), hn::GetLane(hn::SumOfLanes(df, im)) };
}

void run_blocks(const std::complex<float>* const* samples,
                size_t antennas,
                size_t count,
                const centred_block& before,
                centred_block& now,
                block_products& out)
{
    for (size_t i = 0; i < antennas; i++)
        centre(samples[i], count, now.re[i], now.im[i]);
    for (size_t i = 0; i < antennas; i++) {
        for (size_t j = 0; j <= i; j++)
            out.energy[i][j] = product(now, i, now, j, count);
        for (size_t j = 0; j < antennas; j++)
            out.lagged[i][j] = product(now, i, before, j, count);
    }
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

void multiply_blocks(const std::complex<float>* const* samples,
                     size_t antennas,
                     size_t count,
                     const centred_block& before,
                     centred_block& now,
                     block_products& out)
{
    static constexpr decltype(&multiply_blocks) table[] = STBC_KERNEL_TABLE(run_blocks);
    table[active_backend()](samples, antennas, count, before, now, out);
}

} // namespace gr::stbc::kernels
#endif
