// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/amplifier/amplified_encoder.h"
#include "core/channel/flat_channel.h"
#include <gnuradio/stbc/simulation.h>

namespace gr::stbc {

//! From labels to what a detector sees, for one point of a sweep. Each run takes a copy.
class sweep_channel
{
public:
    //! The arguments are those of `simulation`.
    sweep_channel(const code& code,
                  double snr_db,
                  uint64_t seed,
                  int n_rx,
                  int64_t coherence,
                  const fading_model& model,
                  bool importance,
                  const transceiver& ends);

    //! For the data, which then depends on the seed and the SNR as the channel does.
    kernels::random_key key() const { return d_key; }

    //! All that the CSI does not explain, in what send() gives.
    double noise_var() const { return d_whitens ? 1 : d_white_noise + d_distortion; }

    std::optional<operating_point> amplifier_point() const
    {
        return d_amplified ? std::optional(d_amplified->point()) : std::nullopt;
    }

    //! A length in codewords such that consecutive stretches of it are independent.
    uint64_t span() const { return d_span; }

    uint64_t room_length() const { return d_channel.fades().room_length(); }

    //! Sends `count` codewords, numbered from `first`. The result lasts until the next
    //! call.
    kernels::observation send(uint64_t first, size_t count, const uint8_t* labels);

    //! The importance weight of one of those codewords, counted from the first of them.
    double weight(size_t codeword) const;

    //! The order of the largest weight that an error can have.
    double heavy_weight() const;

private:
    void add_tx_error(uint64_t first, size_t count, std::array<gr_complex*, 2> sent);
    void spoil_pilots(uint64_t first, size_t count);
    kernels::observation whitened(const kernels::observation& heard, size_t count);

    double d_snr_db;
    //! Powers at a receive antenna. The second comes through the channel, and the third
    //! is the part of it that is not the amplifier's.
    double d_white_noise = 0, d_distortion = 0, d_tx_error = 0;
    int d_pilots;
    bool d_whitens;
    kernels::random_key d_key;
    codeword_encoder d_encoder;
    std::optional<amplified_encoder> d_amplified;
    flat_channel d_channel;
    //! For each transmit antenna's data, and then for the pilots.
    std::vector<random_sequence> d_tx_errors;
    uint64_t d_span;
    ops::buffer d_samples, d_csi, d_scaled_csi;
    std::vector<complex> d_covariances;
    std::vector<gr_complex> d_white_y, d_white_h;
};

} // namespace gr::stbc
