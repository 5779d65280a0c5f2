// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/clipped_detector.h"

namespace gr::stbc {

using kernels::observation;

clipped_detector::clipped_detector(std::shared_ptr<const ml_detector> ml, double clip)
    : d_ml(std::move(ml)), d_clip(clip)
{
}

size_t
clipped_detector::decide(const observation& in, size_t codewords, uint8_t* labels) const
{
    return d_ml->decide(in, codewords, labels);
}

size_t clipped_detector::soft_decide(const observation& in,
                                     size_t codewords,
                                     double noise_var,
                                     float* llrs) const
{
    return d_ml->clipped_llrs(in, codewords, noise_var, d_clip, llrs);
}

} // namespace gr::stbc
