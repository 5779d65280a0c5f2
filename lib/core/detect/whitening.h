// SPDX-License-Identifier: GPL-3.0-or-later
// In noise of covariance R = C C^H, the ML metric is |C^-1 (Y - H X)|^2. So any detector
// for white noise of variance 1 is exact on C^-1 Y and C^-1 H.
#pragma once

#include "core/detect/batches.h"

namespace gr::stbc {

//! Up to kernels::max_batch codewords, whitened. It allocates nothing.
class whitened_batch
{
public:
    //! `count` is a batch_size(). A codeword whose noise is invalid gets CSI of zero.
    whitened_batch(const kernels::observation& in, const noise_cov& noise, size_t count);

    kernels::observation codewords() const;

    //! The first of those.
    std::optional<size_t> first_invalid() const;

private:
    // Floats, since complex numbers would first be set to zero.
    alignas(64) float d_y[4 * kernels::max_rx * kernels::max_batch];
    alignas(64) float d_h[4 * kernels::max_rx * kernels::max_batch];
    size_t d_n_rx;
    kernels::codeword_set d_invalid;
};

/*!
 * Calls job(whitened, first, count) for each batch of the codewords. Returns the first
 * codeword whose noise is invalid.
 */
template <class Job>
std::optional<size_t> for_whitened(const kernels::observation& in,
                                   const noise_cov& noise,
                                   size_t codewords,
                                   Job job)
{
    std::optional<size_t> invalid;
    for (size_t first = 0, count = 0; first < codewords; first += count) {
        count = batch_size(codewords - first);
        const whitened_batch batch(
            advanced(in, first), kernels::advanced(noise, in.n_rx, first), count);
        if (const auto found = batch.first_invalid(); found && !invalid)
            invalid = first + *found;
        job(batch.codewords(), first, count);
    }
    return invalid;
}

//! Adds the whitened codewords to the ends of `y` and `h`. Returns as for_whitened().
std::optional<size_t> append_whitened(const kernels::observation& in,
                                      const noise_cov& noise,
                                      size_t codewords,
                                      std::vector<gr_complex>& y,
                                      std::vector<gr_complex>& h);

//! What is wrong with the first matrix or variance of `noise`, which is invalid.
std::string noise_fault(const noise_cov& noise, size_t n_rx);

} // namespace gr::stbc
