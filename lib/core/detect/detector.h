// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/search_plan.h"
#include "core/detect/sphere_decoder.h"

namespace gr::stbc {

/*!
 * Exact ML detection. The SIMD search decides in single precision and reports the few
 * codewords that it cannot vouch for; the sphere decoder redoes those in double.
 * Nothing here allocates, and any number of threads may share one detector.
 */
class detector
{
public:
    detector(const linear_code& code, const std::vector<complex>& points);

    //! Writes one label per symbol. Returns how many codewords took double precision.
    size_t
    decide(const kernels::observation& in, size_t codewords, uint8_t* labels) const;

    //! Writes one max-log LLR per bit. Returns the same.
    size_t weigh(const kernels::observation& in,
                 size_t codewords,
                 double noise_var,
                 float* llrs) const;

    //! Writes each symbol's least-squares value given the decisions on the others.
    void
    estimate(const kernels::observation& in, size_t codewords, gr_complex* symbols) const;

    const char* name() const;

private:
    std::unique_ptr<const kernels::search_plan> d_plan;
    sphere_decoder d_sphere;
};

//! The same run, from codeword `first` on.
kernels::observation advanced(kernels::observation in, size_t first);

} // namespace gr::stbc
