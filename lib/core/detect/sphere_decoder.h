// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/real_channel.h"

namespace gr::stbc {

/*!
 * Exact ML for any linear code, constellation and channel, in double precision, one
 * codeword at a time. For any centre c, with g the gradient there and G = Q R,
 *
 *     |y - G s|^2 = |R (s - c)|^2 + sum over k of g_k . s_k + constant.
 *
 * Each symbol's term, less its minimum, is a penalty that is never negative, so a
 * depth-first search can prune on partial sums. Nothing is divided by R, which may be
 * singular, and a y far outside the constellation only makes the penalties decisive.
 */
class sphere_decoder
{
public:
    sphere_decoder(const linear_code& code, const std::vector<complex>& points);

    size_t symbols() const { return d_basis.size() / 2; }
    size_t bits() const { return d_bits; }

    /*!
     * `labels` must hold labels on entry. The closer they are to the answer, the shorter
     * the search. With `rivals`, s3 and s4 are each one of those. Writes
     * labels 0 for a codeword that real_channel cannot use.
     */
    void decide(const kernels::observation& in,
                uint8_t* labels,
                const kernels::doubts::rival_labels* rivals = nullptr) const;

    //! Writes max-log LLRs clamped to `clip`, which a float must hold, or 0 for such a
    //! codeword. With priors they are extrinsic.
    void soft_decide(const kernels::observation& in,
                     double noise_var,
                     double clip,
                     float* llrs) const;

    //! Frees each coordinate of the decided symbols in turn. Writes 0 for such a
    //! codeword.
    void estimate(const kernels::observation& in,
                  const uint8_t* labels,
                  gr_complex* values) const;

private:
    class search;

    //! Points of equal imaginary part, which the search chooses before the real part.
    struct point_row {
        double im;
        std::vector<uint8_t> labels;
    };

    std::vector<matrix2> d_basis;
    std::vector<complex> d_points;
    std::vector<point_row> d_rows;
    size_t d_bits;
    double d_reach; //!< how far out the centre may lie
};

} // namespace gr::stbc
