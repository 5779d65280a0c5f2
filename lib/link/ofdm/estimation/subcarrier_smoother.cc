// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/subcarrier_smoother.h"
#include "link/ofdm/sync/sample_clock.h"

namespace gr::stbc::link {
namespace {

//! Each entry of `matrix` is a real number, in both its parts.
grid times_real(const grid& matrix, const grid_view& values)
{
    grid result(matrix.rows(), values.cols());
    for (Index column = 0; column < values.cols(); column++)
        kernels::sum_columns(matrix.data(),
                             values.col(column).data(),
                             values.rows(),
                             matrix.rows(),
                             &result(0, column));
    return result;
}

} // namespace

subcarrier_smoother::subcarrier_smoother(const frame_layout& layout)
    : d_centring(delay_ramp(layout, static_cast<double>(layout.prefix) / -2))
{
    const Index n = layout.subcarriers();
    const Eigen::ArrayXd angle =
        Eigen::ArrayXi::Map(layout.frequency.data(), n).cast<double>() *
        (2 * pi / static_cast<double>(layout.fft_len));
    // 1 and sin, times polynomials in cos. Raising the degree of an orthonormal vector,
    // as Arnoldi's method does, is stable. A QR of the sinusoids themselves is not.
    Eigen::MatrixXd basis = Eigen::MatrixXd::Ones(n, n);
    basis.col(1) = angle.sin();
    for (Index term = 0; term < n; term++) {
        auto v = basis.col(term);
        if (term >= 2)
            v = angle.cos() * basis.col(term - 2).array();
        for (Index earlier = 0; earlier < term; earlier++)
            v -= v.dot(basis.col(earlier)) * basis.col(earlier);
        v.normalize();
    }
    d_basis = basis.array().cast<gr_complex>() * gr_complex(1, 1);
    d_transpose = d_basis.transpose();
    d_uncentring = d_centring.conjugate();
}

grid subcarrier_smoother::analyse(grid gains) const
{
    scale_columns(gains, d_centring);
    return times_real(d_transpose, gains);
}

grid subcarrier_smoother::synthesise(const grid_view& terms) const
{
    grid gains = times_real(d_basis, terms);
    scale_columns(gains, d_uncentring);
    return gains;
}

Index subcarrier_smoother::terms_worth(const Eigen::ArrayXf& energy, double price)
{
    double risk = 0, least = 0;
    Index kept = 0;
    for (Index term = 0; term < energy.size(); term++) {
        risk += price - energy[term];
        if (risk < least) {
            least = risk;
            kept = term + 1;
        }
    }
    return kept;
}

void subcarrier_smoother::smooth(grid& gains) const
{
    const grid terms = analyse(gains);
    const Eigen::ArrayXXf power = antenna_power(terms);
    // Keeping a term removes its energy from the error and adds twice its noise.
    for (Index rx = 0; rx < power.cols(); rx++)
        of_antenna(gains, rx) =
            synthesise(of_antenna(terms, rx).topRows(terms_worth(power.col(rx), 2)));
}

} // namespace gr::stbc::link
