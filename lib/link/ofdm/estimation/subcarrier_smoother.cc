// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/subcarrier_smoother.h"
#include "link/ofdm/sync/sample_clock.h"

namespace gr::stbc::link {
namespace {

//! Eigen does not vectorise a real matrix times a complex one, so the parts go side by
//! side.
template <class Real>
grid times_real(const Real& matrix, const grid_view& values)
{
    Eigen::MatrixXf parts(values.rows(), 2 * values.cols());
    parts << values.real(), values.imag();
    const Eigen::MatrixXf product = matrix * parts;
    grid result(matrix.rows(), values.cols());
    result.real() = product.leftCols(values.cols());
    result.imag() = product.rightCols(values.cols());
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
    d_basis = basis.cast<float>();
}

grid subcarrier_smoother::analyse(const grid& gains) const
{
    return times_real(d_basis.transpose(), gains.colwise() * d_centring);
}

grid subcarrier_smoother::synthesise(const grid_view& terms) const
{
    grid gains = times_real(d_basis.leftCols(terms.rows()), terms);
    gains.colwise() *= d_centring.conjugate();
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
