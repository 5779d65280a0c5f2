// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <vector>

namespace gr::stbc {

//! What lies between two transmit antennas and one or two receive antennas, apart from
//! noise.
struct radio_model {
    std::vector<double> delays{ 0 }; //!< of up to 32 paths, in samples from 0 to 128
    std::vector<double>
        powers_db; //!< one per path, scaled to a total of 1; equal if empty
    //! Fixed gains [path][rx][tx], used as they are. If empty, paths are Rayleigh.
    std::vector<gr_complex> gains;
    double doppler = 0;        //!< the Jakes spectrum's edge, cycles per sample, to 0.001
    double carrier_offset = 0; //!< cycles per sample, within 0.5
    double clock_ppm = 0;      //!< how much faster the receiver samples, within 200
    double tx_skew = 0;        //!< the second antenna's extra delay, within 16 samples
    double rx_skew = 0;        //!< the same at the receiver
    double phase_noise_deg = 0; //!< rms over a path; each antenna has its own oscillator
    gr_complex dc = 0;          //!< added last, at each receive antenna
    double iq_gain_db = 0;      //!< of Q over I, at the receiver
    double iq_phase_deg = 0;    //!< the error in their right angle
    double level = 1;           //!< scales signal and noise alike
    //! The total input power that the SNR refers to: a link_tx's, at its default peak.
    double input_power = 0.06125;
};

} // namespace gr::stbc
