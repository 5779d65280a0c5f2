// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"

namespace gr::stbc::kernels {

//! A short run of each antenna's samples, less its mean.
struct centred_block {
    static constexpr size_t longest = 64;
    alignas(64) float re[max_rx][longest], im[max_rx][longest];
};

//! Entry [i][j] is the sum of antenna i's samples times the conjugates of antenna j's.
struct block_products {
    std::complex<float> energy[max_rx][max_rx]; //!< only its lower half
    std::complex<float> lagged[max_rx][max_rx]; //!< antenna j's are the block before
};

//! Fills `now` with `count` samples of each antenna, a multiple of 16, and multiplies.
void multiply_blocks(const std::complex<float>* const* samples,
                     size_t antennas,
                     size_t count,
                     const centred_block& before,
                     centred_block& now,
                     block_products& out);

} // namespace gr::stbc::kernels
