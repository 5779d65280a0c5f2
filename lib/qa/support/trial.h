// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/stbc/code.h>

namespace gr::stbc::qa {

enum class channel_kind {
    rayleigh,
    rank_one,
    nearly_rank_one,
    weak_column, //!< one transmit antenna 80 dB down
    dead_column, //!< one transmit antenna from 40 dB down to silent
    dead_row,    //!< one receive antenna silent
    tiny,        //!< everything scaled by up to 1e-30
    vast,        //!< everything scaled by up to 1e30
    noise_only,
    midway,     //!< halfway between two codewords, where rounding would decide
    overdriven, //!< samples up to 1e8 times what the CSI explains
    indoor,     //!< of unit power, and as badly conditioned as a poor room
};

/*!
 * Random codewords through a channel, from the standard library's generator alone. Given
 * `matrices`, [fade][rx][tx], each codeword's channel is one of those.
 */
struct trial {
    trial(const code& code,
          size_t codewords,
          double snr_db,
          int n_rx = 2,
          channel_kind kind = channel_kind::rayleigh,
          unsigned seed = 1,
          const std::vector<gr_complex>& matrices = {});

    std::vector<uint8_t> decode(const code& code) const;
    std::vector<float> soft_decode(const code& code, double clip = no_clip) const;

    size_t codewords;
    int n_rx;
    double noise_var;
    std::vector<uint8_t> sent;
    std::vector<gr_complex> y, h;
};

} // namespace gr::stbc::qa
