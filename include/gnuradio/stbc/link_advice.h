// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::stbc {

//! The scheme that a receiver expects to carry the most, with under a tenth of its frames
//! lost.
struct link_advice {
    std::string code;          //!< a name that code() takes
    std::string constellation; //!< a name that constellation() takes
    std::string fec;           //!< an LDPC rate, or "none"
    double bits_per_sample;    //!< of payload, expected to arrive
    //! The share of frames expected to be lost. It is over a tenth only if no scheme
    //! does much better.
    double frame_loss;
};

} // namespace gr::stbc
