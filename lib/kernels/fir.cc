// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"
#include "kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

//! Filters the floats from `done` on, so many vectors at a time, and returns how far it
//! got.
template <size_t Vectors, class D>
HWY_INLINE size_t filter_runs(D d,
                              const float* taps,
                              size_t length,
                              const float* in,
                              size_t done,
                              size_t floats,
                              float* out)
{
    constexpr size_t lanes = hn::MaxLanes(D());
    for (; done + Vectors * lanes <= floats; done += Vectors * lanes) {
        // Each sum is in two parts, so that fewer additions wait for the one before.
        constexpr size_t parts = 2;
        hn::Vec<D> sums[parts][Vectors];
        for (size_t v = 0; v < Vectors; v++) {
            sums[0][v] = hn::LoadU(d, out + done + v * lanes);
            sums[1][v] = hn::Zero(d);
        }
        const auto add = [&](size_t k, size_t part) HWY_ATTR {
            for (size_t v = 0; v < Vectors; v++)
                sums[part][v] = hn::MulAdd(hn::Set(d, taps[k]),
                                           hn::LoadU(d, in + done + 2 * k + v * lanes),
                                           sums[part][v]);
        };
        size_t k = 0;
        for (; k + parts <= length; k += parts)
            for (size_t part = 0; part < parts; part++)
                add(k + part, part);
        for (; k < length; k++)
            add(k, 0);
        for (size_t v = 0; v < Vectors; v++)
            hn::StoreU(sums[0][v] + sums[1][v], d, out + done + v * lanes);
    }
    return done;
}

void run_filter(
    const float* taps, size_t length, const float* in, size_t floats, float* out)
{
    constexpr hn::ScalableTag<float> full;
    size_t done = filter_runs<4>(full, taps, length, in, 0, floats, out);
    done = filter_runs<3>(full, taps, length, in, done, floats, out);
    done = filter_runs<1>(full, taps, length, in, done, floats, out);
    done = filter_runs<1>(hn::CappedTag<float, 4>(), taps, length, in, done, floats, out);
    filter_runs<1>(hn::CappedTag<float, 2>(), taps, length, in, done, floats, out);
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

void add_filtered(const float* taps,
                  size_t length,
                  const std::complex<float>* in,
                  size_t count,
                  std::complex<float>* out)
{
    using kernel = void (*)(const float*, size_t, const float*, size_t, float*);
    static constexpr kernel table[] = STBC_KERNEL_TABLE(run_filter);
    table[active_backend()](taps,
                            length,
                            reinterpret_cast<const float*>(in),
                            2 * count,
                            reinterpret_cast<float*>(out));
}

} // namespace gr::stbc::kernels
#endif
