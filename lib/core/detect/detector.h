// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"
#include <gnuradio/stbc/code.h>
#include <memory>

namespace gr::stbc {

/*!
 * From received samples and CSI to labels or LLRs. No call allocates, and any number of
 * threads may share one detector. Both calls return how many codewords had to be worked
 * one at a time in double precision, which only tests and benchmarks look at.
 */
class detector
{
public:
    virtual ~detector() = default;

    //! Writes one label per symbol.
    virtual size_t
    decide(const kernels::observation& in, size_t codewords, uint8_t* labels) const = 0;

    //! Writes one LLR, ln P(1)/P(0), per bit. With priors they are extrinsic.
    virtual size_t soft_decide(const kernels::observation& in,
                               size_t codewords,
                               double noise_var,
                               float* llrs) const = 0;
};

//! Codewords as code::decode() takes them. \throws std::invalid_argument for a bad n_rx.
kernels::observation packed(const gr_complex* y, const gr_complex* h, int n_rx);

enum class detector_kind : uint8_t { ml, zf, mmse };

//! \throws std::invalid_argument for an unknown name, or zero forcing with too few
//! antennas.
detector_kind find_detector(const std::string& name, const code& code, int n_rx);

//! \throws std::invalid_argument unless that detector reads an observation's priors.
void require_priors(detector_kind kind);

//! Which detector to use. The defaults give exact ML decisions and exact max-log LLRs.
struct detector_choice {
    double clip = no_clip; //!< LLRs are clamped to plus and minus this
    detector_kind kind = detector_kind::ml;
    double noise_var = 0; //!< for MMSE's hard decisions
};

//! \throws std::invalid_argument unless it is positive.
void require_clip(double clip);

//! \throws std::invalid_argument for a choice out of range.
std::shared_ptr<const detector> make_detector(const code& code,
                                              const detector_choice& choice = {});

} // namespace gr::stbc
