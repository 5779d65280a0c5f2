// SPDX-License-Identifier: GPL-3.0-or-later
// Decoding in coloured noise, against exhaustive search on samples that Eigen has
// whitened in double precision.
#include "core/util/eigen.h"
#include "qa/support/check.h"
#include "qa/support/exhaustive.h"
#include <Eigen/Cholesky>
#include <random>

using namespace gr::stbc;

namespace {

//! A trial in noise from one direction and white noise `ratio_db` weaker, as [rx][rx].
struct coloured_trial {
    coloured_trial(const code& c, size_t codewords, int n_rx, double ratio_db)
        : data(c, codewords, 300, n_rx), white(data)
    {
        std::mt19937 random(n_rx);
        std::normal_distribution<double> normal(0, std::sqrt(0.5));
        const auto gaussians = [&](int columns) -> matrix {
            return matrix::NullaryExpr(n_rx, columns, [&] {
                return complex{ normal(random), normal(random) };
            });
        };
        using samples = Eigen::Matrix<gr_complex, Eigen::Dynamic, 2, Eigen::RowMajor>;
        for (size_t i = 0; i < codewords; i++) {
            const auto at = [&](std::vector<gr_complex>& all) {
                return Eigen::Map<samples>(&all[2 * i * n_rx], n_rx, 2);
            };
            const matrix direction = gaussians(1);
            const matrix r = 0.02 * (matrix::Identity(n_rx, n_rx) +
                                     std::pow(10, ratio_db / 10) *
                                         direction.lazyProduct(direction.adjoint()));
            covariances.insert(covariances.end(), r.data(), r.data() + r.size());
            const matrix root = r.llt().matrixL();
            at(data.y) += root.lazyProduct(gaussians(2)).cast<gr_complex>();
            const auto whitened = [&](std::vector<gr_complex>& all) -> samples {
                const matrix wide = at(all).cast<complex>();
                return root.triangularView<Eigen::Lower>().solve(wide).cast<gr_complex>();
            };
            at(white.y) = whitened(data.y);
            at(white.h) = whitened(data.h);
        }
    }

    using matrix =
        Eigen::Matrix<complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    qa::trial data, white;
    std::vector<complex> covariances;
};

} // namespace

QA_TEST(decoder, is_exact_in_coloured_noise)
{
    int n_rx = 0;
    for (const auto& name : code::names())
        for (const double ratio_db : { 0, 30, 60 }) {
            const code c(name, constellation("qam8"));
            n_rx = n_rx % 4 + 1;
            // Two whole granules and a part of one.
            const coloured_trial t(c, 37, n_rx, ratio_db);
            const qa::trial& d = t.data;
            const noise_cov noise{ t.covariances.data() };
            std::vector<qa::exhaustive> truth;
            for (size_t i = 0; i < d.codewords; i++)
                truth.emplace_back(c, t.white, i);
            qa::on_every_backend([&] {
                const size_t bits = c.bits_per_codeword();
                std::vector<uint8_t> labels(d.sent.size());
                std::vector<float> llrs(d.codewords * bits);
                c.decode(d.y.data(), d.h.data(), n_rx, d.codewords, noise, labels.data());
                c.soft_decode(d.y.data(),
                              d.h.data(),
                              n_rx,
                              d.codewords,
                              noise,
                              nullptr,
                              llrs.data());
                for (size_t i = 0; i < d.codewords; i++) {
                    QA_CHECK(truth[i].excess(&labels[i * c.symbols_per_codeword()]) <
                                 1e-14,
                             name);
                    const std::vector<double> expected = truth[i].llrs(1);
                    for (size_t bit = 0; bit < bits; bit++)
                        QA_NEAR(llrs[i * bits + bit],
                                expected[bit],
                                std::max(0.02, 0.002 * std::abs(expected[bit])),
                                name,
                                " at ",
                                ratio_db,
                                " dB, codeword ",
                                i);
                }
            });
        }
}
