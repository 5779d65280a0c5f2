// SPDX-License-Identifier: GPL-3.0-or-later
// A length need not be whole vectors, since the last one overlaps the one before it.
#include "kernels/columns.h"
#include "kernels/dispatch.h"
#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/columns.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using value = std::complex<float>;

#if HWY_TARGET == HWY_SCALAR
void run_scale(const value* in,
               const value& offset,
               const value* gains,
               const value& factor,
               size_t length,
               value* out)
{
    for (size_t i = 0; i < length; i++)
        out[i] = (in[i] - offset) * gains[i] * factor;
}

void run_sum(
    const value* columns, const value* weights, size_t count, size_t length, value* out)
{
    std::fill_n(out, length, 0);
    for (size_t k = 0; k < count; k++, columns += length)
        for (size_t i = 0; i < length; i++)
            out[i] += value(columns[i].real() * weights[k].real(),
                            columns[i].imag() * weights[k].imag());
}
#else
constexpr hn::ScalableTag<float> d;
using vec = hn::Vec<decltype(d)>;
constexpr size_t step = hn::MaxLanes(d) / 2;
static_assert(step <= shortest_column);

HWY_INLINE vec load(const value* from)
{
    return hn::LoadU(d, reinterpret_cast<const float*>(from));
}

HWY_INLINE void store(vec values, value* to)
{
    hn::StoreU(values, d, reinterpret_cast<float*>(to));
}

HWY_INLINE vec all(const value& one)
{
    uint64_t both = 0;
    std::memcpy(&both, &one, sizeof(both));
    return hn::BitCast(d, hn::Set(hn::Repartition<uint64_t, decltype(d)>(), both));
}

HWY_INLINE vec times(vec a, vec b)
{
    const vec signs = hn::OddEven(hn::Set(d, 1), hn::Set(d, -1));
    return hn::MulAdd(hn::Reverse2(d, a), hn::DupOdd(b) * signs, a * hn::DupEven(b));
}

void run_scale(const value* in,
               const value& offset,
               const value* gains,
               const value& factor,
               size_t length,
               value* out)
{
    // The caller has just stored their parts, and a load of both at once would wait.
    const auto by_parts = [](const value& one) HWY_ATTR {
        return hn::OddEven(hn::Set(d, one.imag()), hn::Set(d, one.real()));
    };
    const vec offsets = by_parts(offset), factors = by_parts(factor);
    const auto scaled = [&](size_t at) HWY_ATTR {
        return times(times(load(in + at) - offsets, load(gains + at)), factors);
    };
    const vec last = scaled(length - step);
    for (size_t at = 0; at + step < length; at += step)
        store(scaled(at), out + at);
    store(last, out + length - step);
}

void run_sum(
    const value* columns, const value* weights, size_t count, size_t length, value* out)
{
    // Enough sums to keep the multipliers busy. 52 subcarriers then waste few.
    constexpr size_t sums = 7;
    for (size_t first = 0; first < length; first += sums * step) {
        vec sum[sums];
        size_t at[sums];
        for (size_t i = 0; i < sums; i++) {
            sum[i] = hn::Zero(d);
            at[i] = std::min(first + i * step, length - step);
        }
        for (size_t k = 0; k < count; k++)
            for (size_t i = 0; i < sums; i++)
                sum[i] = hn::MulAdd(
                    load(columns + k * length + at[i]), all(weights[k]), sum[i]);
        for (size_t i = 0; i < sums; i++)
            store(sum[i], out + at[i]);
    }
}
#endif

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

void scale_column(const std::complex<float>* in,
                  const std::complex<float>& offset,
                  const std::complex<float>* gains,
                  const std::complex<float>& factor,
                  size_t length,
                  std::complex<float>* out)
{
    static constexpr decltype(&scale_column) table[] = STBC_KERNEL_TABLE(run_scale);
    table[active_backend()](in, offset, gains, factor, length, out);
}

void sum_columns(const std::complex<float>* columns,
                 const std::complex<float>* weights,
                 size_t count,
                 size_t length,
                 std::complex<float>* out)
{
    static constexpr decltype(&sum_columns) table[] = STBC_KERNEL_TABLE(run_sum);
    table[active_backend()](columns, weights, count, length, out);
}

} // namespace gr::stbc::kernels
#endif
