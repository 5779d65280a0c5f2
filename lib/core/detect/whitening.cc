// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/whitening.h"
#include "core/util/common.h"

namespace gr::stbc {
namespace {

using kernels::covariance_limits;

std::string variance_fault(const char* name, double variance)
{
    if (variance >= covariance_limits::least && variance <= covariance_limits::most)
        return "";
    return join_text(name,
                     " must be positive and finite, from ",
                     covariance_limits::least,
                     " to ",
                     covariance_limits::most,
                     ", not ",
                     variance);
}

template <class Real>
std::string fault_of(const Real* variance, size_t)
{
    return variance_fault("noise_var", *variance);
}

template <class Real>
std::string fault_of(const std::complex<Real>* r, size_t n)
{
    if (!std::all_of(r, r + n * n, is_finite<Real>))
        return "noise_cov is not finite";
    const auto variance = [&](size_t i) -> double { return r[i * n + i].real(); };
    for (size_t i = 0; i < n; i++)
        if (auto fault = variance_fault("noise_cov's diagonal", variance(i));
            !fault.empty())
            return fault;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            if (std::abs(r[i * n + j] - std::conj(r[j * n + i])) >
                covariance_limits::asymmetry * std::sqrt(variance(i) * variance(j)))
                return join_text("noise_cov is not Hermitian: entry (",
                                 i,
                                 ", ",
                                 j,
                                 ") is not the conjugate of entry (",
                                 j,
                                 ", ",
                                 i,
                                 ")");
    return join_text(
        "noise_cov is singular, or not positive definite. Its diagonal must include the "
        "receiver's own noise, which in this precision must be above ",
        covariance_limits::unpredicted<Real>,
        " of the whole");
}

} // namespace

whitened_batch::whitened_batch(const kernels::observation& in,
                               const noise_cov& noise,
                               size_t count)
    : d_n_rx(in.n_rx)
{
    auto *y = reinterpret_cast<gr_complex*>(d_y), *h = reinterpret_cast<gr_complex*>(d_h);
    d_invalid =
        count < kernels::granule
            ? kernels::whiten(padded_granule(in, count).codewords(), noise, count, y, h)
            : kernels::whiten(in, noise, count, y, h);
}

kernels::observation whitened_batch::codewords() const
{
    return packed(reinterpret_cast<const gr_complex*>(d_y),
                  reinterpret_cast<const gr_complex*>(d_h),
                  static_cast<int>(d_n_rx));
}

std::optional<size_t> whitened_batch::first_invalid() const
{
    if (d_invalid.empty())
        return std::nullopt;
    size_t first = 0;
    while (!d_invalid.has(first))
        first++;
    return first;
}

std::optional<size_t> append_whitened(const kernels::observation& in,
                                      const noise_cov& noise,
                                      size_t codewords,
                                      std::vector<gr_complex>& y,
                                      std::vector<gr_complex>& h)
{
    return for_whitened(
        in, noise, codewords, [&](const auto& white, size_t, size_t count) {
            y.insert(y.end(), white.y[0], white.y[0] + 2 * in.n_rx * count);
            h.insert(h.end(), white.h, white.h + 2 * in.n_rx * count);
        });
}

std::string noise_fault(const noise_cov& noise, size_t n_rx)
{
    return std::visit([&](auto* values) { return fault_of(values, n_rx); }, noise.values);
}

} // namespace gr::stbc
