// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/amplifier/amplifier_stage.h"
#include "core/channel/interferer.h"
#include "core/channel/jakes_process.h"

namespace gr::stbc {

/*!
 * Applies a radio_model. Multipath, skew and the clock offset are all delays, so they
 * make one filter for each pair of antennas, redesigned for every short step of the
 * output. The output does not depend on how the streams are cut.
 */
class radio_simulator
{
public:
    //! Samples by which the interpolator delays everything. It passes |f| < 0.42.
    static constexpr int latency = 16;

    //! \throws std::invalid_argument for a parameter out of range.
    radio_simulator(radio_model model, int antennas, uint64_t seed);

    struct progress {
        size_t consumed, produced;
    };

    //! Makes up to `space` outputs, taking no more of the `available` inputs than they
    //! need.
    progress run(std::array<const gr_complex*, 2> in,
                 size_t available,
                 gr_complex* const* out,
                 size_t space,
                 double snr_db);

    //! Goes on from where `old` has stopped, with the inputs that it still holds.
    void take_over(const radio_simulator& old);

    //! How many inputs not yet taken the next output needs: 0, 1 or 2.
    size_t inputs_wanted() const { return newest_input(d_made) + 1 - d_taken; }

private:
    static constexpr size_t step = 32;

    double input_position(uint64_t position) const
    {
        return d_anchor.input + static_cast<double>(position - d_anchor.output) * d_rate;
    }

    uint64_t newest_input(uint64_t position) const;
    uint64_t room_at(uint64_t position) const;
    void draw_room();
    void distort(size_t tx, gr_complex* x, size_t count);
    void design_filters();
    void update_gains();
    void impair(size_t rx, gr_complex* y, size_t count, double snr_db);

    radio_model d_model;
    size_t d_antennas, d_taps;
    double d_rate;
    //! The step at which the clock took that rate.
    struct {
        uint64_t output = 0;
        double input = 0;
    } d_anchor;
    std::vector<gr_complex> d_gains;
    std::vector<float> d_amplitudes;
    std::vector<jakes_process> d_fading;
    std::vector<random_sequence> d_noise;
    std::optional<amplifier_stage> d_amplifier;
    interferer d_interferer;
    random_sequence d_phase_noise, d_rooms;
    std::vector<random_sequence> d_tx_errors;
    double d_tx_error = 0;
    std::array<double, 2 + kernels::max_rx> d_phases{}; //!< of each tx, then of each rx
    std::array<ops::buffer, 2 * kernels::max_rx> d_filters; //!< [rx][tx], oldest first
    std::array<gr_complex, step> d_carrier;
    std::array<ops::buffer, 2> d_history;
    uint64_t d_forgotten = 0, d_taken = 0, d_made = 0, d_room = 0;
};

} // namespace gr::stbc
