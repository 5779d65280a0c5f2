// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"
#include "core/detect/ml_detector.h"
#include "core/util/eigen.h"

namespace gr::stbc {

/*!
 * Zero-forcing or unbiased MMSE equalisation of the real model y = G s + noise, followed
 * by each symbol's nearest point. An LLR takes what is left of the other symbols for
 * Gaussian noise. Where G is singular, zero forcing uses its pseudo-inverse.
 *
 * A kernel does the work. This class does it again, in double precision, for the
 * codewords that the kernel leaves in doubt, and for codes that it cannot take.
 */
class linear_detector : public detector
{
public:
    linear_detector(const code& code, const detector_choice& choice);

    size_t decide(const kernels::observation& in,
                  size_t codewords,
                  uint8_t* labels) const override;

    size_t soft_decide(const kernels::observation& in,
                       size_t codewords,
                       double noise_var,
                       float* llrs) const override;

private:
    static constexpr int most = 8; //!< real coordinates in a codeword
    using vector = Eigen::Matrix<double, most, 1>;
    using matrix = Eigen::Matrix<double, most, most>;

    struct estimate {
        vector value;    //!< Re s1, Im s1, Re s2, ...
        vector variance; //!< twice that of each one's error, as for a complex number
    };

    //! Empty if the samples or the CSI are not finite, or the CSI is all zero.
    std::optional<estimate> equalise(const kernels::observation& in,
                                     double noise_var) const;

    //! For a code of this many real coordinates.
    template <int size>
    estimate solve(const matrix& gram, const vector& matched, double noise) const;

    //! To each point from symbol `k`, squared, but for a term that all share.
    void distances(const estimate& s, size_t k, double* out) const;

    //! As the kernel takes it.
    float noise_to_signal(double noise_var) const;
    void decide_one(const kernels::observation& in, uint8_t* labels) const;
    void
    soft_decide_one(const kernels::observation& in, double noise_var, float* llrs) const;

    std::shared_ptr<const ml_detector> d_ml; //!< for its plan
    detector_choice d_choice;
    size_t d_symbols, d_bits;
    std::vector<double> d_re, d_im, d_energy; //!< of the points
    std::vector<matrix2> d_basis;             //!< as transmitted, for each coordinate
    //! With H^H H = [p, x; x*, q], G^T G is the sum of these times p, q, Re x and Im x.
    std::array<matrix, 4> d_gram;
};

} // namespace gr::stbc
