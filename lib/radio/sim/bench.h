// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"
#include <array>
#include <complex>
#include <deque>
#include <random>
#include <vector>

namespace gr::stbc::sim {

using sample = std::complex<float>;
using air_sample = std::array<sample, 2>;
using air_samples = std::vector<air_sample>;
constexpr size_t most_receivers = 4;
using heard_sample = std::array<sample, most_receivers>;
using heard_samples = std::vector<heard_sample>;
using gains_db = std::array<double, most_receivers>;

//! Complex noise of variance 1. Runs of it come from a table, since it must be quick.
class noise_table
{
public:
    static constexpr size_t longest_run = 4096;

    const sample* run();

private:
    std::mt19937 d_random{ 1 };
    std::vector<sample> d_values;
};

//! A transmitter's gain, its own error and its compression. Its output is in units of
//! the receiver's noise, after the usual loss of the path.
class power_amplifier
{
public:
    //! A link's usual frames have an SNR of 0 dB at the first gain. The second is the
    //! most.
    power_amplifier(double gain_at_0_db, double most_gain)
        : d_gain_at_0_db(gain_at_0_db), d_most_gain(most_gain)
    {
    }

    void apply(air_samples& samples, const gains_db& gains);

private:
    double d_gain_at_0_db, d_most_gain;
    noise_table d_noise;
};

//! All that follows the amplifier: the room, leakage, the receiver, and any faults.
class bench
{
public:
    explicit bench(const device_arguments& arguments);

    //! Fills the first `receivers` of each of `heard`.
    void apply(const air_samples& sent,
               const gains_db& gains,
               size_t receivers,
               heard_samples& heard);

private:
    static constexpr size_t taps = 4;
    using paths = std::array<sample, 2 * most_receivers>; //!< [rx][tx]

    void move_room();
    heard_sample through_room(const air_sample& x, size_t receivers);
    sample spoil(sample y);

    std::array<paths, taps> d_still{}, d_room{};
    std::array<air_sample, taps> d_history{};
    sample d_leakage;
    double d_doppler, d_mistuning;
    bool d_mirrored;
    std::deque<sample> d_delayed;
    noise_table d_noise;
    size_t d_position = 0;
};

} // namespace gr::stbc::sim
