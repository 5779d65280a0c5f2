// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/ml_detector.h"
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

using kernels::granule;
using kernels::observation;

ml_detector::ml_detector(const linear_code& code, const std::vector<complex>& points)
    : d_plan(make_search_plan(code, points)), d_sphere(code, points)
{
}

size_t ml_detector::decide(const observation& in, size_t codewords, uint8_t* labels) const
{
    return run_in_batches(
        in,
        codewords,
        d_sphere.symbols(),
        labels,
        d_plan != nullptr,
        [&](const observation& batch, size_t count, uint8_t* out) {
            return kernels::hard_search(*d_plan, batch, count, out);
        },
        [&](const observation& one,
            uint8_t* out,
            const kernels::doubts::rival_labels* rivals) {
            d_sphere.decide(one, out, rivals);
        });
}

size_t ml_detector::soft_decide(const observation& in,
                                size_t codewords,
                                double noise_var,
                                float* llrs) const
{
    return clipped_llrs(in, codewords, noise_var, no_clip, llrs);
}

size_t ml_detector::clipped_llrs(const observation& in,
                                 size_t codewords,
                                 double noise_var,
                                 double clip,
                                 float* llrs) const
{
    const double largest = std::min(clip, double{ FLT_MAX });
    return run_in_batches(
        in,
        codewords,
        d_sphere.symbols() * d_sphere.bits(),
        llrs,
        d_plan && fits_float(noise_var),
        [&](const observation& batch, size_t count, float* out) {
            const kernels::llr_scale scale = scale_of(noise_var, clip);
            if (batch.prior.llrs)
                return kernels::extrinsic_search(*d_plan, batch, count, scale, out);
            return clip != no_clip && pruning_pays(*d_plan)
                       ? kernels::clipped_search(*d_plan, batch, count, scale, out)
                       : kernels::soft_search(*d_plan, batch, count, scale, out);
        },
        [&](const observation& one, float* out, const auto*) {
            d_sphere.soft_decide(one, noise_var, largest, out);
        });
}

void ml_detector::estimate(const observation& in,
                           size_t codewords,
                           gr_complex* symbols) const
{
    const size_t width = d_sphere.symbols();
    uint8_t labels[4 * granule];
    for (size_t i = 0; i < codewords; i++) {
        if (i % granule == 0)
            decide(advanced(in, i), std::min(granule, codewords - i), labels);
        d_sphere.estimate(
            advanced(in, i), labels + i % granule * width, symbols + i * width);
    }
}

const char* ml_detector::name() const
{
    constexpr std::array shapes{ "orthogonal", "paired", "split", "layered" };
    return d_plan ? shapes.at(static_cast<size_t>(d_plan->shape)) : "sphere";
}

} // namespace gr::stbc
