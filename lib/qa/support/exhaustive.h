// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/trial.h"

namespace gr::stbc::qa {

//! |Y - H X / 2|^2 for all M^4 codewords in double precision, with no structure used.
class exhaustive
{
public:
    exhaustive(const code& code, const trial& data, size_t codeword);

    //! How far these labels' metric is above the least, over the size of the terms in it.
    double excess(const uint8_t* labels) const;

    //! The max-log LLRs, clamped to plus and minus `clip`.
    std::vector<double> llrs(double noise_var, double clip = no_clip) const;

private:
    using samples = std::array<complex, 8>;

    size_t d_symbols, d_size;
    samples d_y{};
    std::vector<samples> d_terms; //!< [symbol][label]; zero for a symbol the code lacks
    std::vector<double> d_least;  //!< the least metric by [symbol][label]
    double d_scale = 0;
};

} // namespace gr::stbc::qa
