// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"

namespace gr::stbc {

struct code_parameters {
    complex r;
    double points; //!< M
};

struct code_row {
    uint8_t id; //!< names it in a frame's header, so it never changes
    const char* name;
    const char* alias;
    size_t symbols;
    bool has_r;
    matrix2 (*formula)(const symbols4&, const code_parameters&);
};

const std::vector<code_row>& code_table();

} // namespace gr::stbc
