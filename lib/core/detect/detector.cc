// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/detector.h"
#include "core/codes/code_parts.h"
#include "core/detect/clipped_detector.h"

namespace gr::stbc {

std::shared_ptr<const detector> make_detector(const code& code,
                                              const detector_choice& choice)
{
    require(choice.clip > 0,
            "clip must be positive, not ",
            choice.clip,
            "; for exact LLRs leave it out, or in Python give None");
    if (choice.clip == no_clip)
        return code.internals().ml;
    return std::make_shared<clipped_detector>(code.internals().ml, choice.clip);
}

} // namespace gr::stbc
