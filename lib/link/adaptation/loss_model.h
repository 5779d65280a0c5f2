// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/adaptation/channel_log.h"

namespace gr::stbc::link {

/*!
 * Predicts how often one code and constellation would lose a frame on a given channel. It
 * sends a few thousand random bits through that channel into the real detector. For a
 * coded frame, the information that their LLRs hold then says whether LDPC blocks would
 * decode.
 *
 * Channels are by data subcarrier, scaled for noise of variance 1.
 */
class loss_model
{
public:
    explicit loss_model(code code) : d_code(std::move(code)) {}

    const code& scheme() const { return d_code; }

    //! In bits for each channel use, with Gaussian inputs.
    struct capacities {
        double one_stream, two_streams;
    };
    static capacities capacity(const grid& channel);

    //! Whether it surely loses no more on a channel than on the `other`.
    bool does_as_well(const capacities& channel, const capacities& other) const;

    //! A bound on information(), which takes no time.
    double most_information(const capacities& capacity) const;

    //! For each coded bit, from 0 to 1. Each `trial` has other bits and noise.
    //! Priors hold half a bit each, as an LDPC decoder's do when it has nearly succeeded.
    double information(const grid& channel, uint64_t trial, bool with_priors);

    //! They add no more than this.
    static constexpr double most_from_priors = 0.2;

    //! How much more information would do as well as these passes, if priors add `gain`.
    static double worth_of_priors(double gain, int passes);

    //! It is the same for every scheme that sends as many `copies` of its header.
    static double header_loss(const capacities& capacity, size_t copies);

    static double coded_loss(double information, const block_plan& blocks);

    double uncoded_loss(const grid& channel, uint64_t trial, size_t bits);

    //! Of this computer's processor time, to detect one.
    double seconds_per_codeword(const grid& channel);

private:
    //! Leaves LLRs that are positive where they are right. Returns the detector's time
    //! for each codeword.
    double simulate(const grid& channel,
                    uint64_t trial,
                    double loss_db,
                    bool noisy,
                    double clip,
                    bool with_priors = false);

    code d_code;
    // A pool, of which each trial takes a stretch.
    std::vector<gr_complex> d_codewords, d_noise;
    std::vector<float> d_signs, d_priors;
    std::vector<gr_complex> d_y, d_h;
    std::vector<float> d_llrs;
};

} // namespace gr::stbc::link
