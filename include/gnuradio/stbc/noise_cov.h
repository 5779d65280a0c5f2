// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <variant>

namespace gr::stbc {

/*!
 * \brief Points at a description of the noise in some codewords.
 *
 * Complex values are covariance matrices between the receive antennas, [rx][rx], whose
 * entry (i, j) is the mean of n_i conj(n_j). Real values are variances of white noise,
 * one for each codeword. A codeword's two time slots have independent noise.
 */
struct noise_cov {
    //! The first of them, in either precision.
    std::variant<const float*,
                 const double*,
                 const std::complex<float>*,
                 const std::complex<double>*>
        values;
    bool shared = false; //!< one matrix or variance serves every codeword
};

} // namespace gr::stbc
