// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/codes/linear_code.h"
#include "core/detect/ml_detector.h"
#include <mutex>

namespace gr::stbc {

struct code::parts {
    parts(std::string name,
          const stbc::constellation& points,
          complex r,
          linear_code linear);

    std::string name;
    stbc::constellation points;
    complex r;
    linear_code linear;
    std::shared_ptr<const ml_detector> ml;

    // Each of these takes a search, so it is made once, when first wanted.
    mutable std::mutex cache_mutex;
    mutable std::optional<gain_witness> witness;
    mutable std::optional<std::string> warning;
};

} // namespace gr::stbc
