// SPDX-License-Identifier: GPL-3.0-or-later
// Counter-based random numbers: value n of a sequence depends on the key and n alone, so
// a stream can be cut, shared out or resumed anywhere.
#include "kernels/dispatch.h"
#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<float> df;
constexpr hn::ScalableTag<int32_t> di;
constexpr hn::ScalableTag<uint32_t> du;
using vec = hn::Vec<decltype(df)>;
using word = hn::Vec<decltype(du)>;
constexpr size_t lanes = hn::MaxLanes(du);

/*!
 * Threefry-4x32-20 of Salmon, Moraes, Dror and Shaw (2011), one counter per lane. Its
 * rounds form one long chain, so several vectors go through them side by side.
 */
class threefry
{
public:
    static constexpr size_t width = lanes == 16 ? 4 : 2;
    word x[width][4];

    HWY_INLINE threefry(random_key key, uint64_t first)
        : d_key{
              low(key.seed), low(key.seed >> 32), low(key.stream), low(key.stream >> 32)
          }
    {
        d_key[4] = 0x1BD11BDA ^ d_key[0] ^ d_key[1] ^ d_key[2] ^ d_key[3];
        const word start = hn::Set(du, low(first));
        for (size_t k = 0; k < width; k++) {
            x[k][0] = start + hn::Iota(du, low(k * lanes));
            // A true comparison is all ones, so subtracting it carries.
            x[k][1] =
                hn::Set(du, low(first >> 32)) - hn::VecFromMask(du, x[k][0] < start);
            x[k][2] = x[k][3] = hn::Zero(du);
        }
        inject(0);
        HWY_UNROLL(5)
        for (uint32_t group = 1; group <= 5; group++) {
            if (group % 2 == 1) {
                two_rounds<10, 26, 11, 21>();
                two_rounds<13, 27, 23, 5>();
            } else {
                two_rounds<6, 20, 17, 11>();
                two_rounds<25, 10, 18, 20>();
            }
            inject(group);
        }
    }

private:
    static HWY_INLINE uint32_t low(uint64_t value)
    {
        return static_cast<uint32_t>(value);
    }

    template <int rotation>
    HWY_INLINE void mix(size_t a, size_t b)
    {
        for (auto& w : x) {
            w[a] = w[a] + w[b];
            w[b] = hn::Xor(hn::RotateRight<32 - rotation>(w[b]), w[a]);
        }
    }

    template <int r0, int r1, int r2, int r3>
    HWY_INLINE void two_rounds()
    {
        mix<r0>(0, 1);
        mix<r1>(2, 3);
        mix<r2>(0, 3);
        mix<r3>(2, 1);
    }

    HWY_INLINE void inject(uint32_t group)
    {
        for (uint32_t i = 0; i < 4; i++)
            for (auto& w : x)
                w[i] = w[i] + hn::Set(du, d_key[(group + i) % 5] + (i == 3 ? group : 0));
    }

    uint32_t d_key[5];
};

//! Calls use(offset, words) for each vector of `count` counters from `first`.
template <class Use>
HWY_INLINE void generate(random_key key, uint64_t first, size_t count, Use use)
{
    for (size_t i = 0; i < count; i += threefry::width * lanes) {
        const threefry r(key, first + i);
        for (size_t k = 0; k < threefry::width && i + k * lanes < count; k++)
            use(i + k * lanes, r.x[k]);
    }
}

HWY_INLINE vec to_float(word below_2_31)
{
    return hn::ConvertTo(df, hn::BitCast(di, below_2_31));
}

/*!
 * Box and Muller's transform. The radius takes 40 bits, so the tail is true out to 7.5
 * deviations of a real component; the angle takes the other 24.
 */
HWY_INLINE void box_muller(word a, word b, float sigma, vec& re, vec& im)
{
    const word fine =
        hn::Or(hn::ShiftLeft<8>(hn::And(a, hn::Set(du, 0xFF))), hn::ShiftRight<24>(b));
    const vec uniform = hn::MulAdd(
        to_float(hn::ShiftRight<8>(a)),
        hn::Set(df, 0x1p-24F),
        hn::MulAdd(to_float(fine), hn::Set(df, 0x1p-40F), hn::Set(df, 0x1p-41F)));
    const vec radius = hn::Sqrt(hn::Abs(hn::Log(df, uniform))) * hn::Set(df, sigma);
    // 22 bits pick an angle within 45 degrees of zero, where five terms of Taylor's
    // series are exact in single precision. One bit mirrors it in the diagonal and one
    // negates it.
    const vec x = hn::MulAdd(to_float(hn::And(b, hn::Set(du, 0x3FFFFF))),
                             hn::Set(df, 1.570796327F * 0x1p-22F),
                             hn::Set(df, -0.785397976F));
    const vec x2 = x * x;
    const auto series = [x2](float c1, float c2, float c3, float c4) HWY_ATTR {
        vec sum = hn::Set(df, c4);
        for (const float c : { c3, c2, c1, 1.0F })
            sum = hn::MulAdd(sum, x2, hn::Set(df, c));
        return sum;
    };
    const vec signed_radius =
        hn::CopySignToAbs(radius, hn::BitCast(df, hn::ShiftLeft<8>(b)));
    const vec cosine =
        signed_radius * series(-1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320);
    const vec sine =
        signed_radius * x * series(-1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880);
    const auto mirror = hn::RebindMask(df, hn::TestBit(b, hn::Set(du, 0x400000)));
    re = hn::IfThenElse(mirror, sine, cosine);
    im = hn::IfThenElse(mirror, cosine, sine);
}

void run_words(random_key key, uint64_t first, size_t count, uint32_t* words)
{
    generate(key, first, count, [words](size_t i, const word(&x)[4]) HWY_ATTR {
        hn::StoreInterleaved4(x[0], x[1], x[2], x[3], du, words + 4 * i);
    });
}

void run_gaussians(
    random_key key, uint64_t first, size_t count, float sigma, std::complex<float>* out)
{
    generate(key, first, count, [sigma, out](size_t i, const word(&x)[4]) HWY_ATTR {
        vec v[4];
        box_muller(x[0], x[1], sigma, v[0], v[1]);
        box_muller(x[2], x[3], sigma, v[2], v[3]);
        hn::StoreInterleaved4(
            v[0], v[1], v[2], v[3], df, reinterpret_cast<float*>(out + 2 * i));
    });
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

void random_words(random_key key, uint64_t first, size_t count, uint32_t* words)
{
    static constexpr decltype(&random_words) table[] = STBC_KERNEL_TABLE(run_words);
    table[active_backend()](key, first, count, words);
}

void gaussian_pairs(
    random_key key, uint64_t first, size_t count, float sigma, std::complex<float>* out)
{
    static constexpr decltype(&gaussian_pairs) table[] = STBC_KERNEL_TABLE(run_gaussians);
    table[active_backend()](key, first, count, sigma, out);
}

} // namespace gr::stbc::kernels
#endif
