// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/channel/fade_source.h"

namespace gr::stbc {

//! Y = H X + N. The output for a codeword depends only on its input, its number and the
//! key.
class flat_channel
{
public:
    flat_channel(kernels::random_key key,
                 int n_rx,
                 int64_t coherence,
                 fading_model model);

    fade_source& fades() { return d_fades; }
    const fade_source& fades() const { return d_fades; }

    /*!
     * Passes `count` codewords, numbered from `first`, from two antennas to n_rx. Each
     * stream has two samples per codeword. Also writes their CSI, unless `csi` is null.
     */
    void apply(uint64_t first,
               size_t count,
               double snr_db,
               std::array<const gr_complex*, 2> x,
               gr_complex* const* y,
               gr_complex* csi);

private:
    static constexpr size_t run = 256;

    fade_source d_fades;
    std::vector<random_sequence> d_noise;
    std::array<ops::buffer, 2> d_sent, d_paths;
    ops::buffer d_unused_csi;
};

inline double noise_variance(double snr_db) { return std::pow(10, -snr_db / 10); }

//! Over the signal's. \throws std::invalid_argument unless it is from -100 to 0 dB.
inline double tx_error_power(double tx_evm_db)
{
    require_range("tx_evm_db, which is negative for an error below the signal,",
                  tx_evm_db,
                  -100,
                  0);
    return std::pow(10, tx_evm_db / 10);
}

} // namespace gr::stbc
