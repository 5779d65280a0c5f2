// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/real_channel.h"
#include "core/util/eigen.h"
#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

namespace gr::stbc {

real_channel::real_channel(const std::vector<matrix2>& basis,
                           const kernels::observation& in)
    : d_rows(4 * in.n_rx), d_columns(basis.size())
{
    double power = 0, received = 0;
    for (size_t rx = 0; rx < in.n_rx; rx++)
        for (size_t i = 0; i < 2; i++) {
            power += std::norm(complex(in.h[2 * rx + i]));
            received += std::norm(complex(in.y[rx][i]));
        }
    if (!std::isfinite(power + received) || power == 0)
        return;
    d_scale = std::sqrt(power);
    for (size_t rx = 0; rx < in.n_rx; rx++) {
        const complex a = complex(in.h[2 * rx]) / d_scale;
        const complex b = complex(in.h[2 * rx + 1]) / d_scale;
        for (size_t time = 0; time < 2; time++) {
            const auto put = [row = 4 * rx + 2 * time](column& to, complex value) {
                to[row] = value.real();
                to[row + 1] = value.imag();
            };
            put(d_y, complex(in.y[rx][time]) / d_scale);
            for (size_t i = 0; i < d_columns; i++)
                put(d_g[i], a * basis[i][time] + b * basis[i][2 + time]);
        }
    }
}

double real_channel::dot(const column& a, const column& b) const
{
    return std::inner_product(a.data(), a.data() + d_rows, b.data(), 0.0);
}

real_channel::vector real_channel::centre(double limit) const
{
    using Eigen::Dynamic;
    Eigen::Matrix<double, Dynamic, Dynamic, 0, max_coordinates, max_coordinates> gram;
    Eigen::Matrix<double, max_coordinates, 1> matched;
    gram.setZero(d_columns, d_columns);
    for (size_t i = 0; i < d_columns; i++) {
        matched[i] = dot(d_g[i], d_y);
        for (size_t j = i; j < d_columns; j++)
            gram(j, i) = dot(d_g[i], d_g[j]);
    }
    // The ridge grows without bound and the solution shrinks with it, so this ends.
    double ridge = 1e-12;
    while (true) {
        vector s{};
        auto solution = Eigen::VectorXd::Map(s.data(), gram.rows());
        solution = (gram + ridge * gram.Identity(gram.rows(), gram.cols()))
                       .llt()
                       .solve(matched.head(gram.rows()));
        const double excess = solution.cwiseAbs().maxCoeff<Eigen::PropagateNaN>() / limit;
        if (excess <= 1)
            return s;
        // It shrinks no faster than the ridge grows.
        ridge *= std::max(ridge < 1e-5 ? 1000.0 : 8.0, excess);
    }
}

real_channel::vector real_channel::gradient(const vector& s) const
{
    column residual{};
    for (size_t row = 0; row < d_rows; row++) {
        residual[row] = -d_y[row];
        for (size_t i = 0; i < d_columns; i++)
            residual[row] += d_g[i][row] * s[i];
    }
    vector result{};
    for (size_t i = 0; i < d_columns; i++)
        result[i] = 2 * dot(d_g[i], residual);
    return result;
}

real_channel::vector real_channel::relax(vector s) const
{
    const vector slope = gradient(s);
    for (size_t i = 0; i < d_columns; i++)
        if (const double energy = dot(d_g[i], d_g[i]); energy > 0)
            s[i] = std::clamp(s[i] - slope[i] / (2 * energy), -1e30, 1e30);
    return s;
}

real_channel::triangle real_channel::factor(unsigned last) const
{
    // Modified Gram-Schmidt, choosing a symbol's two columns at a time.
    auto g = d_g;
    triangle result;
    std::iota(result.symbol.begin(), result.symbol.end(), 0);
    const auto strength = [&](size_t k) {
        return (last >> result.symbol[k] & 1) != 0
                   ? HUGE_VAL
                   : dot(g[2 * k], g[2 * k]) + dot(g[2 * k + 1], g[2 * k + 1]);
    };
    for (size_t k = 0; k < d_columns / 2; k++) {
        size_t weakest = k;
        for (size_t other = k + 1; other < d_columns / 2; other++)
            if (strength(other) < strength(weakest))
                weakest = other;
        std::swap(result.symbol[k], result.symbol[weakest]);
        for (size_t part = 0; part < 2; part++) {
            std::swap(g[2 * k + part], g[2 * weakest + part]);
            for (auto& row : result.r)
                std::swap(row[2 * k + part], row[2 * weakest + part]);
        }
        for (size_t i = 2 * k; i < 2 * k + 2; i++) {
            const double length = std::sqrt(dot(g[i], g[i]));
            if (length < 1e-100)
                continue;
            result.r[i][i] = length;
            for (size_t j = i + 1; j < d_columns; j++) {
                result.r[i][j] = dot(g[i], g[j]) / length;
                const double share = result.r[i][j] / length;
                for (size_t row = 0; row < d_rows; row++)
                    g[j][row] -= share * g[i][row];
            }
        }
    }
    return result;
}

} // namespace gr::stbc
