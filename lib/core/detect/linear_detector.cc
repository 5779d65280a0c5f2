// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/linear_detector.h"
#include "core/codes/code_parts.h"
#include "core/detect/batches.h"
#include <Eigen/Cholesky>
#include <cfloat>

namespace gr::stbc {
namespace {

//! Far above the rounding in a Gram matrix of size 1, and far below any real channel's.
constexpr double least_ridge = 1e-12;

} // namespace

linear_detector::linear_detector(const code& code, const detector_choice& choice)
    : d_ml(code.internals().ml),
      d_choice(choice),
      d_symbols(code.symbols_per_codeword()),
      d_bits(code.constellation().bits_per_symbol())
{
    for (const complex point : code.constellation().exact_points()) {
        d_re.push_back(point.real());
        d_im.push_back(point.imag());
        d_energy.push_back(std::norm(point));
    }
    for (size_t i = 0; i < 2 * d_symbols; i++)
        for (complex& entry : d_basis.emplace_back(code.internals().linear.basis(i)))
            entry /= 2;
    d_gram.fill(matrix::Zero());
    for (size_t i = 0; i < d_basis.size(); i++)
        for (size_t j = 0; j < d_basis.size(); j++) {
            const auto rows = [&](size_t a, size_t b) {
                return std::conj(d_basis[i][2 * a]) * d_basis[j][2 * b] +
                       std::conj(d_basis[i][2 * a + 1]) * d_basis[j][2 * b + 1];
            };
            d_gram[0](i, j) = rows(0, 0).real();
            d_gram[1](i, j) = rows(1, 1).real();
            d_gram[2](i, j) = (rows(0, 1) + rows(1, 0)).real();
            d_gram[3](i, j) = (rows(1, 0) - rows(0, 1)).imag();
        }
}

template <int size>
linear_detector::estimate
linear_detector::solve(const matrix& gram, const vector& matched, double noise) const
{
    using square = Eigen::Matrix<double, size, size>;
    const bool mmse = d_choice.kind == detector_kind::mmse;
    const double ridge = std::max(mmse ? noise : 0, least_ridge);
    const Eigen::LLT<square> cholesky(gram.topLeftCorner<size, size>() +
                                      ridge * square::Identity());
    // The inverse is root^T root. Eigen unrolls the solution for one column at a time.
    square root = square::Identity();
    for (auto column : root.colwise())
        cholesky.matrixL().solveInPlace(column);
    estimate s{ vector::Zero(), vector::Zero() };
    s.value.head<size>() =
        root.transpose().lazyProduct(root.lazyProduct(matched.head<size>()).eval());
    for (int i = 0; i < size; i++) {
        const double diagonal = root.col(i).squaredNorm();
        // The share of a coordinate that reaches its own MMSE estimate.
        const double bias = mmse ? std::max(1 - ridge * diagonal, DBL_EPSILON) : 1;
        s.value[i] /= bias;
        s.variance[i] = noise * diagonal / bias;
    }
    return s;
}

std::optional<linear_detector::estimate>
linear_detector::equalise(const kernels::observation& in, double noise_var) const
{
    double p = 0, q = 0;
    complex x = 0;
    matrix2 z{}; // H^H Y
    for (size_t rx = 0; rx < in.n_rx; rx++) {
        const complex a = in.h[2 * rx], b = in.h[2 * rx + 1];
        p += std::norm(a);
        q += std::norm(b);
        x += std::conj(a) * b;
        for (size_t time = 0; time < 2; time++) {
            z[time] += std::conj(a) * complex(in.y[rx][time]);
            z[2 + time] += std::conj(b) * complex(in.y[rx][time]);
        }
    }
    if (p + q == 0 || !std::isfinite(p + q + inner_product(z, z)))
        return std::nullopt;

    // A coordinate and the noise on a real sample each have half a complex one's
    // variance.
    const double scale = 1 / (p + q),
                 noise = std::clamp(noise_var * scale, 1e-100, 1e100);
    const matrix gram = scale * (p * d_gram[0] + q * d_gram[1] + x.real() * d_gram[2] +
                                 x.imag() * d_gram[3]);
    vector matched = vector::Zero();
    for (size_t i = 0; i < d_basis.size(); i++)
        matched[i] = scale * inner_product(d_basis[i], z);
    return d_symbols > 2 ? solve<8>(gram, matched, noise)
                         : solve<4>(gram, matched, noise);
}

void linear_detector::distances(const estimate& s, size_t k, double* out) const
{
    const double re = 2 * s.value[2 * k], im = 2 * s.value[2 * k + 1];
    for (size_t i = 0; i < d_re.size(); i++)
        out[i] = d_energy[i] - re * d_re[i] - im * d_im[i];
}

void linear_detector::decide_one(const kernels::observation& in, uint8_t* labels) const
{
    double metric[kernels::max_points];
    std::fill_n(labels, d_symbols, 0);
    if (const auto s = equalise(in, d_choice.noise_var))
        for (size_t k = 0; k < d_symbols; k++) {
            distances(*s, k, metric);
            labels[k] = static_cast<uint8_t>(
                std::min_element(metric, metric + d_re.size()) - metric);
        }
}

void linear_detector::soft_decide_one(const kernels::observation& in,
                                      double noise_var,
                                      float* llrs) const
{
    const double clip = std::min<double>(d_choice.clip, FLT_MAX);
    double metric[kernels::max_points] = {};
    std::fill_n(llrs, d_symbols * d_bits, 0);
    const auto s = equalise(in, noise_var);
    for (size_t k = 0; s && k < d_symbols; k++) {
        distances(*s, k, metric);
        const double variance = (s->variance[2 * k] + s->variance[2 * k + 1]) / 2;
        // Each bit halves the list, which is then folded for the bits after it.
        for (size_t bit = 0, half = d_re.size() / 2; bit < d_bits; bit++, half /= 2) {
            const double lead = *std::min_element(metric, metric + half) -
                                *std::min_element(metric + half, metric + 2 * half);
            llrs[k * d_bits + bit] =
                static_cast<float>(std::clamp(lead / variance, -clip, clip));
            for (size_t j = 0; j < half; j++)
                metric[j] = std::min(metric[j], metric[half + j]);
        }
    }
}

float linear_detector::noise_to_signal(double noise_var) const
{
    if (d_choice.kind == detector_kind::zf)
        return 0;
    // The plan's points are the code's, which have unit energy, in another unit of
    // length.
    const double peak = *std::max_element(d_energy.begin(), d_energy.end());
    return static_cast<float>(noise_var * peak / d_ml->plan()->peak);
}

size_t linear_detector::decide(const kernels::observation& in,
                               size_t codewords,
                               uint8_t* labels) const
{
    return run_in_batches(
        in,
        codewords,
        d_symbols,
        labels,
        d_ml->plan() != nullptr &&
            (d_choice.noise_var == 0 || fits_float(d_choice.noise_var)),
        [&](const kernels::observation& batch, size_t count, uint8_t* out) {
            return kernels::linear_labels(
                *d_ml->plan(), batch, count, noise_to_signal(d_choice.noise_var), out);
        },
        [&](const kernels::observation& one, uint8_t* out, const auto*) {
            decide_one(one, out);
        });
}

size_t linear_detector::soft_decide(const kernels::observation& in,
                                    size_t codewords,
                                    double noise_var,
                                    float* llrs) const
{
    return run_in_batches(
        in,
        codewords,
        d_symbols * d_bits,
        llrs,
        d_ml->plan() != nullptr && fits_float(noise_var),
        [&](const kernels::observation& batch, size_t count, float* out) {
            return kernels::linear_llrs(*d_ml->plan(),
                                        batch,
                                        count,
                                        scale_of(noise_var, d_choice.clip),
                                        noise_to_signal(noise_var),
                                        out);
        },
        [&](const kernels::observation& one, float* out, const auto*) {
            soft_decide_one(one, noise_var, out);
        });
}

} // namespace gr::stbc
