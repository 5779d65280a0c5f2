// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/detector.h"
#include "core/detect/search_plan.h"
#include "core/detect/sphere_decoder.h"

namespace gr::stbc {

/*!
 * Exact ML decisions and exact max-log LLRs. The SIMD search works in single precision
 * and reports the few codewords that it cannot vouch for; the sphere decoder redoes those
 * in double.
 */
class ml_detector : public detector
{
public:
    ml_detector(const linear_code& code, const std::vector<complex>& points);

    size_t decide(const kernels::observation& in,
                  size_t codewords,
                  uint8_t* labels) const override;

    size_t soft_decide(const kernels::observation& in,
                       size_t codewords,
                       double noise_var,
                       float* llrs) const override;

    //! soft_decide(), with LLRs clamped to plus and minus `clip`, which may be no_clip.
    size_t clipped_llrs(const kernels::observation& in,
                        size_t codewords,
                        double noise_var,
                        double clip,
                        float* llrs) const;

    //! Writes each symbol's least-squares value given the decisions on the others.
    void
    estimate(const kernels::observation& in, size_t codewords, gr_complex* symbols) const;

    //! The search's name, as code::decoder() gives it.
    const char* name() const;

    //! Null for a code whose structure no kernel can use.
    const kernels::search_plan* plan() const { return d_plan.get(); }

private:
    std::unique_ptr<const kernels::search_plan> d_plan;
    sphere_decoder d_sphere;
};

} // namespace gr::stbc
