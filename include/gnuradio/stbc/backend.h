// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <string>
#include <vector>

namespace gr::stbc {

//! The SIMD back ends that this CPU can run, fastest first. "scalar" is always last.
STBC_API std::vector<std::string> backends();

//! The back end in use.
STBC_API std::string backend();

/*!
 * \brief Forces a back end for the whole process.
 *
 * "auto" is the start-up rule: "scalar" if VOLK_GENERIC is set, else the one that
 * STBC_BACKEND names, else the fastest.
 * \throws std::invalid_argument if this CPU has no such back end.
 */
STBC_API void set_backend(const std::string& name);

} // namespace gr::stbc
