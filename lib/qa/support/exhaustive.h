// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/trial.h"

namespace gr::stbc::qa {

//! |Y - H X / 2|^2 for all M^4 codewords in double precision, with no structure used.
class exhaustive
{
public:
    //! With a `prior` for each of its bits, llrs() are extrinsic, at the trial's noise.
    exhaustive(const code& code,
               const trial& data,
               size_t codeword,
               const float* prior = nullptr);

    //! How far these labels' metric is above the least, over the size of the terms in it.
    double excess(const uint8_t* labels) const;

    //! The max-log LLRs, clamped to plus and minus `clip`.
    std::vector<double> llrs(double noise_var, double clip = no_clip) const;

private:
    using samples = std::array<complex, 8>;

    //! The priors that a label of symbol k goes against, but for the bits in `skipped`.
    double cost(size_t k, size_t label, size_t skipped = 0) const;

    size_t d_symbols, d_size, d_bits;
    samples d_y{};
    std::vector<samples> d_terms; //!< [symbol][label]; zero for a symbol the code lacks
    //! The least metric by [symbol][label], with the other symbols' priors in it.
    std::vector<double> d_least;
    std::vector<double> d_prior; //!< for each bit, times the noise's variance
    double d_scale = 0;
};

} // namespace gr::stbc::qa
