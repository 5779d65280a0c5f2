// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/channel/random_sequence.h"

namespace gr::stbc {

/*!
 * Importance sampling of independent Rayleigh fades.
 *
 * At high SNR errors need a channel that is weak along one transmit direction, and often
 * along both. So draw a direction at random, shrink H along it to the variance `weak`,
 * weak / 6 or weak / 36, and across it to one of weak, 4 weak, 16 weak, ..., 1. Each
 * choice is a rung. One draw in 20 leaves H alone, so no weight exceeds 20.
 *
 * With precisions a <= b along the two directions and eigenvalues l1 >= l2 of H^H H, the
 * mean over directions of a rung's density, over the true density, is
 *
 *     (a b)^n_rx exp(-(a - 1) l1 - (b - 1) l2) (1 - exp(-x)) / x,  x = (b - a)(l1 - l2).
 */
class fade_sampler
{
public:
    fade_sampler(kernels::random_key key, size_t n_rx, double weak);

    //! Reshapes the true fades from number `first` on.
    void bias(uint64_t first, size_t count, gr_complex* h);

    //! The true density of one H over the density that it was drawn from.
    double weight(const gr_complex* h) const;

    //! The order of the weight of a fade that is weak along one direction only.
    double heavy_weight() const;

private:
    struct rung {
        double a, b;
        double share; //!< of all draws
    };
    random_sequence d_choices;
    size_t d_n_rx;
    std::vector<rung> d_rungs;
};

} // namespace gr::stbc
