// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/stbc/api.h>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::stbc {

//! Measured matrices [fade][rx][tx], checked once. Its copies share them.
class STBC_API matrix_set
{
public:
    matrix_set() = default;
    //! \throws std::invalid_argument unless they are whole and finite.
    matrix_set(std::vector<gr_complex> gains, int n_rx);

    int n_rx() const { return d_n_rx; }    //!< the rows of each matrix
    size_t size() const { return d_size; } //!< in matrices
    //! One matrix, [rx][tx].
    const gr_complex* operator[](size_t fade) const
    {
        return d_gains->data() + 2 * static_cast<size_t>(d_n_rx) * fade;
    }

private:
    std::shared_ptr<const std::vector<gr_complex>> d_gains;
    int d_n_rx = 0;
    size_t d_size = 0;
};

/*!
 * \brief How a flat 2 x n_rx channel departs from independent Rayleigh block fading,
 * which the defaults give.
 *
 * H = sqrt(K / (K + 1)) J + sqrt(1 / (K + 1)) Lr W Lt^T, where J is all ones, W has
 * independent unit Gaussians and L L^T is the correlation matrix rho^|i - j| of one end.
 */
struct fading_model {
    double rician_k = 0;       //!< line-of-sight over scattered power, as a ratio
    double tx_correlation = 0; //!< between the transmit antennas, -1 to 1
    double rx_correlation = 0; //!< between adjacent receive antennas, -1 to 1
    //! The Jakes spectrum's edge in cycles per codeword, to 0.5. 0 gives independent
    //! fades.
    double doppler = 0;
    //! The variance of a Gaussian error in each reported gain, drawn afresh for each
    //! fade.
    double csi_error = 0;
    //! Matrices [fade][rx][tx] to use as they are, in place of random ones.
    std::vector<gr_complex> matrices;
    //! In place of `matrices`, where many simulations would each copy and check those.
    matrix_set shared_matrices{};

    /*!
     * The name of a delay_profile, which makes the channel that of OFDM. Codewords then
     * take the tones in turn, and `coherence` and `doppler` count the codewords on one
     * tone.
     */
    std::string profile{};
    double delay_spread = 100e-9;  //!< rms, in seconds. This is 3GPP's nominal one.
    double tone_spacing = 312.5e3; //!< in Hz. This is Wi-Fi's.
    int tones = 52;                //!< side by side, up to 4,096
};

/*!
 * \brief Draws the true channel matrices [codeword][rx][tx], with a new fade for each.
 *
 * They are those of `count` codewords, from `first` on. Measured matrices are drawn at
 * random.
 *
 * \throws std::invalid_argument, naming the cause.
 */
STBC_API std::vector<gr_complex> draw_fades(
    const fading_model& model, int n_rx, uint64_t seed, uint64_t first, size_t count);

} // namespace gr::stbc
