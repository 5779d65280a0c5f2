// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <cstdint>

namespace gr::stbc {

struct constellation_row {
    uint8_t id; //!< names it in a frame's header, so it never changes
    const char* name;
    const char* alias;
    std::vector<complex> (*points)(); //!< in label order, before scaling
};

const std::vector<constellation_row>& constellation_table();

} // namespace gr::stbc
