// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/gr_complex.h>
#include <gnuradio/io_signature.h>

namespace gr::stbc {

//! n_rx antenna ports, then a CSI port, which may stay open if `csi_optional`.
inline gr::io_signature::sptr antennas_and_csi(int n_rx, bool csi_optional)
{
    require_n_rx(n_rx);
    constexpr int sample = sizeof(gr_complex);
    std::vector<int> sizes(n_rx, sample);
    sizes.push_back(2 * n_rx * sample);
    return gr::io_signature::makev(csi_optional ? n_rx : n_rx + 1, n_rx + 1, sizes);
}

//! Items per codeword on those ports.
inline std::vector<size_t> antennas_and_csi_rates(int n_rx)
{
    std::vector<size_t> rates(n_rx, 2);
    rates.push_back(1);
    return rates;
}

//! The antenna ports of a link's block.
inline gr::io_signature::sptr radio_antennas(int count)
{
    require_n_rx(count);
    return gr::io_signature::make(count, count, sizeof(gr_complex));
}

} // namespace gr::stbc
