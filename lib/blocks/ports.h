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

//! A decoder's inputs: those, and then any port that describes each codeword's noise.
inline gr::io_signature::sptr decoder_inputs(int n_rx, const std::string& noise_port)
{
    require(noise_port == "none" || noise_port == "variance" ||
                noise_port == "covariance",
            "noise_port must be none, variance or covariance, not '",
            noise_port,
            "'");
    auto plain = antennas_and_csi(n_rx, false);
    if (noise_port == "none")
        return plain;
    auto sizes = plain->sizeof_stream_items();
    sizes.push_back(static_cast<int>(
        noise_port == "variance" ? sizeof(float) : sizeof(gr_complex) * n_rx * n_rx));
    return gr::io_signature::makev(n_rx + 2, n_rx + 2, { sizes.begin(), sizes.end() });
}

//! Items per codeword on such ports.
inline std::vector<size_t> antennas_and_csi_rates(int n_rx, int later_ports = 1)
{
    std::vector<size_t> rates(n_rx, 2);
    rates.resize(n_rx + later_ports, 1);
    return rates;
}

//! The antenna ports of a link's block.
inline gr::io_signature::sptr radio_antennas(int count)
{
    require_n_rx(count);
    return gr::io_signature::make(count, count, sizeof(gr_complex));
}

} // namespace gr::stbc
