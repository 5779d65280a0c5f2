// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/ml_detector.h"

namespace gr::stbc {

/*!
 * Max-log LLRs clamped to plus and minus `clip`. Only codewords within clip * noise_var
 * of the best can set such an LLR, so the search can leave the others out. Hard decisions
 * are the ML detector's.
 */
class clipped_detector : public detector
{
public:
    clipped_detector(std::shared_ptr<const ml_detector> ml, double clip);

    size_t decide(const kernels::observation& in,
                  size_t codewords,
                  uint8_t* labels) const override;

    size_t soft_decide(const kernels::observation& in,
                       size_t codewords,
                       double noise_var,
                       float* llrs) const override;

private:
    std::shared_ptr<const ml_detector> d_ml;
    double d_clip;
};

} // namespace gr::stbc
