// SPDX-License-Identifier: GPL-3.0-or-later
// Whitening, one codeword per lane. With R = L D L^H, where L has a unit diagonal, each
// antenna loses what the antennas before it predict of its noise, and is then scaled by
// the root of D. A strong interferer makes D a small difference, so the factors are found
// in double precision. Applying them rounds no more than the samples already are.
#include "kernels/dispatch.h"
#include "kernels/kernels.h"
#include <cstring>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/whiten.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::kernels::HWY_NAMESPACE {
namespace {

// clang-format off
#include "kernels/lanes-inl.h"
#include "kernels/transpose-inl.h"
// clang-format on

using wide_complex = complex_lanes<wide_vec>;
constexpr hn::DFromV<wide_vec> dw;

//! For a granule of codewords and n antennas.
template <size_t n>
class whitener
{
public:
    //! Takes `count` matrices or variances. The last one fills the granule.
    template <class T>
    HWY_INLINE void read(const T* values, size_t count)
    {
        d_correlated = !std::is_floating_point_v<T>;
        d_unpredicted = covariance_limits::unpredicted<decltype(std::real(T()))>;
        constexpr size_t size = std::is_floating_point_v<T> ? 1 : n * n;
#if HWY_TARGET != HWY_SCALAR
        if constexpr (size > 1)
            if (count >= granule)
                return transpose(values);
#endif
        for (size_t lane = 0; lane < granule; lane++)
            for (size_t i = 0; i < size; i++) {
                const T value = values[std::min(lane, count - 1) * size + i];
                d_re[i][lane] = std::real(value);
                d_im[i][lane] = std::imag(value);
            }
    }

    HWY_INLINE void factor()
    {
        for (size_t at = 0; at < granule; at += wide_lanes)
            d_correlated ? factor_matrices(at) : factor_variances(at);
    }

    //! Whitens the vector of codewords from `first`. Returns its invalid lanes.
    HWY_INLINE uint64_t apply(const observation& in,
                              size_t first,
                              std::complex<float>* y,
                              std::complex<float>* h) const
    {
        const size_t at = first % granule;
        const auto rows = [&](auto row, size_t stride, std::complex<float>* to) HWY_ATTR {
            cvec x[n][2];
            for (size_t i = 0; i < n; i++) {
                load_two(row(i) + first * stride, stride, x[i][0], x[i][1]);
                for (size_t j = 0; j < i && d_correlated; j++)
                    for (size_t k = 0; k < 2; k++)
                        x[i][k] = minus_product(
                            x[i][k],
                            { load(d_l[i][j][0] + at), load(d_l[i][j][1] + at) },
                            x[j][k]);
                const vec scale = load(d_scale[i] + at);
                store_two(
                    x[i][0] * scale, x[i][1] * scale, to + 2 * (first * n + i), 2 * n);
            }
        };
        rows([&](size_t rx) { return in.y[rx]; }, in.y_stride, y);
        rows([&](size_t rx) { return in.h + 2 * rx; }, 2 * n, h);
        return mask_bits(load(d_scale[0] + at) == hn::Zero(df));
    }

private:
    using wide_mask = hn::Mask<hn::DFromV<wide_vec>>;

    static HWY_INLINE wide_vec wide(double x) { return hn::Set(dw, x); }

    static HWY_INLINE void narrow(wide_vec x, float* to)
    {
        const hn::Rebind<float, hn::DFromV<wide_vec>> d;
        hn::Store(hn::DemoteTo(d, x), d, to);
    }

    HWY_INLINE void keep(wide_complex entries, size_t i, size_t at)
    {
        hn::Store(entries.re, dw, d_re[i] + at);
        hn::Store(entries.im, dw, d_im[i] + at);
    }

#if HWY_TARGET != HWY_SCALAR
    HWY_INLINE void transpose(const std::complex<float>* matrices)
    {
        for (size_t at = 0; at < granule; at += lanes)
            for (size_t next = 0; next < n * n; next += 2) {
                // Of an odd number of entries, one is read twice.
                const size_t i = std::min(next, n * n - 2);
                cvec two[2];
                load_two(matrices + at * n * n + i, n * n, two[0], two[1]);
                for (size_t k = 0; k < 2; k++)
                    for (size_t part = 0; part < wide_parts; part++)
                        keep(part_of<wide_vec>(two[k], part),
                             i + k,
                             at + part * wide_lanes);
            }
    }

    HWY_INLINE void transpose(const std::complex<double>* matrices)
    {
        constexpr size_t step = 2 * n * n;
        for (size_t at = 0; at < granule; at += wide_lanes)
            for (size_t i = 0; i < n * n; i++) {
                const auto* p =
                    reinterpret_cast<const double*>(matrices + at * n * n + i);
                const wide_vec even = load_blocks(dw, p, 2 * step),
                               odd = load_blocks(dw, p + step, 2 * step);
                keep({ hn::InterleaveLower(dw, even, odd),
                       hn::InterleaveUpper(dw, even, odd) },
                     i,
                     at);
            }
    }
#endif

    //! NaN fails.
    static HWY_INLINE wide_mask in_range(wide_vec variance)
    {
        return hn::And(variance >= wide(covariance_limits::least),
                       variance <= wide(covariance_limits::most));
    }

    HWY_INLINE void factor_variances(size_t at)
    {
        const wide_vec variance = hn::Load(dw, d_re[0] + at);
        const wide_vec scale =
            hn::IfThenElseZero(in_range(variance), wide(1) / hn::Sqrt(variance));
        for (auto& row : d_scale)
            narrow(scale, row + at);
    }

    HWY_INLINE void factor_matrices(size_t at)
    {
        const auto r = [&](size_t i, size_t j) HWY_ATTR {
            return wide_complex{ hn::Load(dw, d_re[i * n + j] + at),
                                 hn::Load(dw, d_im[i * n + j] + at) };
        };
        constexpr double asymmetry = covariance_limits::asymmetry;
        wide_mask valid = hn::FirstN(dw, wide_lanes);
        wide_complex l[n][n];
        wide_vec scale[n];
        for (size_t i = 0; i < n; i++) {
            wide_complex ld[n]; // row i of L D
            wide_vec d = r(i, i).re;
            for (size_t j = 0; j <= i; j++)
                valid =
                    hn::And(valid,
                            norm(r(i, j) - conj(r(j, i))) <=
                                wide(asymmetry * asymmetry) * r(i, i).re * r(j, j).re);
            for (size_t j = 0; j < i; j++) {
                ld[j] = r(i, j);
                for (size_t k = 0; k < j; k++)
                    ld[j] = minus_product(ld[j], ld[k], conj(l[j][k]));
                l[i][j] = ld[j] * (scale[j] * scale[j]);
                d = d - plus_dot(wide(0), ld[j], l[i][j]);
            }
            valid = hn::And(valid,
                            hn::And(in_range(d), d > wide(d_unpredicted) * r(i, i).re));
            scale[i] = wide(1) / hn::Sqrt(d);
        }
        for (size_t i = 0; i < n; i++) {
            narrow(hn::IfThenElseZero(valid, scale[i]), d_scale[i] + at);
            for (size_t j = 0; j < i; j++) {
                narrow(hn::IfThenElseZero(valid, l[i][j].re), d_l[i][j][0] + at);
                narrow(hn::IfThenElseZero(valid, l[i][j].im), d_l[i][j][1] + at);
            }
        }
    }

    alignas(64) double d_re[n * n][granule], d_im[n * n][granule];
    alignas(64) float d_l[n][n][2][granule], d_scale[n][granule];
    double d_unpredicted = 0;
    bool d_correlated = false;
};

template <size_t n>
HWY_NOINLINE codeword_set whiten_antennas(const observation& in,
                                          const noise_cov& noise,
                                          size_t count,
                                          std::complex<float>* y,
                                          std::complex<float>* h)
{
    whitener<n> factors;
    codeword_set invalid;
    for (size_t first = 0; first < count; first += granule) {
        if (first == 0 || !noise.shared) {
            std::visit(
                [&](auto* values)
                    HWY_ATTR { factors.read(values, noise.shared ? 1 : count - first); },
                advanced(noise, n, first).values);
            factors.factor();
        }
        for (size_t i = first; i < first + granule; i += lanes)
            invalid.add(i, factors.apply(in, i, y, h));
    }
    return invalid;
}

codeword_set run_whiten(const observation& in,
                        const noise_cov& noise,
                        size_t count,
                        std::complex<float>* y,
                        std::complex<float>* h)
{
    constexpr decltype(&whiten_antennas<1>) by_antennas[max_rx] = {
        whiten_antennas<1>, whiten_antennas<2>, whiten_antennas<3>, whiten_antennas<4>
    };
    return by_antennas[in.n_rx - 1](in, noise, count, y, h);
}

} // namespace
} // namespace gr::stbc::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::kernels {

codeword_set whiten(const observation& in,
                    const noise_cov& noise,
                    size_t count,
                    std::complex<float>* y,
                    std::complex<float>* h)
{
    static constexpr decltype(&whiten) table[] = STBC_KERNEL_TABLE(run_whiten);
    return table[active_backend()](in, noise, count, y, h);
}

} // namespace gr::stbc::kernels
#endif
