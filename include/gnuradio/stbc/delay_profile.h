// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <string>
#include <vector>

namespace gr::stbc {

//! The paths of one of 3GPP's tapped delay lines, from section 7.7.2 of TR 38.901.
struct STBC_API delay_profile {
    /*!
     * \param profile "tdl-a", "tdl-b" or "tdl-c", in any case
     * \param spread the rms delay spread, in whatever unit the delays are to have
     * \throws std::invalid_argument, naming the cause.
     */
    delay_profile(const std::string& profile, double spread);

    std::string name;              //!< in its usual spelling
    std::vector<double> delays;    //!< of the paths, each of which is Rayleigh
    std::vector<double> powers_db; //!< scaled to a total of 1
};

} // namespace gr::stbc
