// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/clipped_detector.h"
#include "core/detect/batches.h"
#include <cfloat>

namespace gr::stbc {
namespace {

//! Otherwise there are so few candidates that trying all of them is faster.
bool pruning_pays(const kernels::search_plan& plan)
{
    return plan.points.size >= kernels::granule &&
           (plan.shape == kernels::code_shape::paired ||
            plan.shape == kernels::code_shape::layered);
}

} // namespace

using kernels::observation;

clipped_detector::clipped_detector(std::shared_ptr<const ml_detector> ml, double clip)
    : d_ml(std::move(ml)), d_clip(std::min(clip, double{ FLT_MAX }))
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
    const kernels::search_plan* plan = d_ml->plan();
    const sphere_decoder& sphere = d_ml->sphere();
    return run_in_batches(
        in,
        codewords,
        sphere.symbols() * sphere.bits(),
        llrs,
        plan != nullptr && fits_float(noise_var),
        [&](const observation& batch, size_t count, float* out) {
            const kernels::llr_scale scale{ static_cast<float>(noise_var),
                                            static_cast<float>(d_clip) };
            return pruning_pays(*plan)
                       ? kernels::clipped_search(*plan, batch, count, scale, out)
                       : kernels::soft_search(*plan, batch, count, scale, out);
        },
        [&](const observation& one, float* out, const auto*) {
            sphere.soft_decide(one, noise_var, d_clip, out);
        });
}

} // namespace gr::stbc
