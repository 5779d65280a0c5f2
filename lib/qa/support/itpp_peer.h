// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/trial.h"
#include <itpp/comm/modulator_nd.h>

namespace gr::stbc::qa {

//! IT++'s detectors on the real 8x8 model of a trial on square QAM, set up in advance.
class itpp_peer
{
public:
    itpp_peer(const code& code, const trial& data, size_t codewords);

    size_t size() const { return d_y.size(); }

    //! Sphere-decodes codeword i from a radius of `start`, which grows by `growth`.
    void search(size_t i, double start, double growth);

    //! Enumerates codeword i's max-log LLRs.
    void enumerate(size_t i, double noise_var);

    //! The last search's result, in our labels.
    std::array<uint8_t, 4> labels() const;

    //! The last enumeration's result, in our sign and order.
    std::vector<double> llrs() const;

private:
    constellation d_points;
    itpp::ND_UPAM d_modem;
    std::vector<itpp::vec> d_y;
    std::vector<itpp::mat> d_g;
    itpp::QLLRvec d_prior, d_result;
};

} // namespace gr::stbc::qa
