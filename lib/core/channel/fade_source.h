// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/channel/fade_sampler.h"
#include "core/channel/jakes_process.h"
#include "core/util/eigen.h"
#include <gnuradio/stbc/fading_model.h>
#include <optional>

namespace gr::stbc {

//! The channel matrix of any codeword, as a function of the key and its number alone.
class fade_source
{
public:
    //! \throws std::invalid_argument for a parameter out of range.
    fade_source(kernels::random_key key, int n_rx, int64_t coherence, fading_model model);

    //! Draws measured matrices at random, so that fades are independent, and not in turn.
    void shuffle() { d_shuffled = true; }

    //! Turns on importance sampling. \throws std::invalid_argument unless plain Rayleigh.
    void favour_deep_fades(double weak);
    const std::optional<fade_sampler>& sampler() const { return d_sampler; }

    size_t n_rx() const { return d_n_rx; }
    double csi_error() const { return d_model.csi_error; }

    //! The number of the fade that a codeword meets. Each tone of a room is a fade.
    uint64_t fade_of(uint64_t codeword) const
    {
        return codeword / room_length() * d_tones + codeword % d_tones;
    }

    //! The codewords from one draw of the paths to the next.
    uint64_t room_length() const { return d_coherence * d_tones; }

    //! A length in codewords such that consecutive stretches of it are independent.
    double independent_span() const;

    //! The codewords after which a deep fade is over. Some correlation may remain.
    double fade_length() const;

    //! Writes the reported matrix [rx][tx] of each codeword, and returns the true ones.
    const gr_complex* draw(uint64_t first, size_t count, gr_complex* csi);

private:
    void lay_out_tones();
    size_t gains_in_a_room() const;
    gr_complex* scattered(uint64_t first, size_t count);
    gr_complex* on_tones(const gr_complex* paths, size_t rooms);
    gr_complex* measured(uint64_t first, size_t count);
    void shape(gr_complex* h, size_t count) const;
    void
    hold(const gr_complex* fades, uint64_t first, size_t count, gr_complex* out) const;

    kernels::random_key d_key;
    size_t d_n_rx;
    uint64_t d_coherence, d_tones = 1;
    //! What each path of a profile adds to each tone, [path][tone].
    Eigen::MatrixXcf d_responses;
    fading_model d_model; //!< any matrices are its shared ones
    bool d_shuffled = false;
    random_sequence d_gains, d_errors, d_choices;
    std::vector<jakes_process> d_paths;
    std::optional<fade_sampler> d_sampler;
    std::vector<gr_complex> d_fades, d_toned, d_truth;
};

} // namespace gr::stbc
