// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/amplifier_model.h>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::stbc {

//! What lies between two transmit antennas and one to four receive antennas, apart from
//! noise.
struct radio_model {
    std::vector<double> delays{ 0 }; //!< of up to 32 paths, in samples from 0 to 128
    //! One for each path. They are scaled to a total of 1, and are equal if it is empty.
    std::vector<double> powers_db;
    //! Fixed gains [path][rx][tx], used as they are. If empty, paths are Rayleigh.
    std::vector<gr_complex> gains;
    double doppler = 0;        //!< the Jakes spectrum's edge, cycles per sample, to 0.001
    double carrier_offset = 0; //!< cycles per sample, within 0.5
    double clock_ppm = 0;      //!< how much faster the receiver samples, within 200
    double tx_skew = 0;        //!< the second antenna's extra delay, within 16 samples
    double rx_skew = 0;        //!< the same, of all receive antennas but the first
    double phase_noise_deg = 0; //!< rms over a path; each antenna has its own oscillator
    gr_complex dc = 0;          //!< added last, at each receive antenna
    double iq_gain_db = 0;      //!< of Q over I, at the receiver
    double iq_phase_deg = 0;    //!< the error in their right angle
    double level = 1;           //!< scales signal and noise alike
    //! The total input power that the SNR refers to: a link_tx's, at its default peak.
    double input_power = 0.06125;

    // Interference reaches every receive antenna, each at a phase of its own. Its powers
    // are in dB above input_power, from -200 to 100.

    //! Up to 16 steady tones: the frequency in cycles per sample, and the power.
    std::vector<std::pair<double, double>> tones{};
    double burst_db = 0;       //!< the power of white noise while a burst lasts
    uint64_t burst_length = 0; //!< in samples; 0 for no bursts
    uint64_t burst_period = 0; //!< from the start of one to the start of the next
    std::vector<gr_complex> interference{}; //!< a recording, played in a loop
    double interference_db = 0;             //!< its mean power

    //! The receiver's gain rises by this, and falls back, by turns.
    double gain_step_db = 0;
    uint64_t gain_step_period = 0; //!< samples from one step to the next
    //! If not 0, each room lasts this many samples. `gains` is then [room][path][rx][tx],
    //! and without any the Rayleigh paths are drawn anew for each room.
    uint64_t room_length = 0;

    //! On each transmit antenna, as the block `amplifier` is on half of input_power.
    std::optional<amplifier_model> amplifier{};
    double backoff_db = 10; //!< as in amplifier_setting
    //! White Gaussian error that each transmit antenna adds last, in dB above half of
    //! input_power, from -100 to 0. It is there even while nothing is sent.
    std::optional<double> tx_evm_db{};
};

} // namespace gr::stbc
