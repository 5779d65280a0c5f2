// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::stbc {

/*!
 * The sum of a series whose neighbours may be correlated, and how far it can be trusted.
 *
 * This is Flyvbjerg and Petersen's blocking method. Level L adds the values up in batches
 * of 2^L. Batches that are much longer than the correlation are independent, so their
 * scatter gives the variance of the sum.
 */
class blocked_sum
{
public:
    void add(double value);

    double total() const { return d_levels.empty() ? 0 : d_levels[0].sum; }

    //! A level, from `lowest` up, whose batches show no sign of depending on each other.
    size_t independent_level(size_t lowest) const;

    //! The batches of this level, with any short one at the end.
    uint64_t batches(size_t level) const;

    //! Their sum of squares, as that many equal and independent batches would give it.
    double squares(size_t level) const;

private:
    //! Of the whole batches of one length.
    struct moments {
        uint64_t count = 0;
        double first = 0, last = 0, sum = 0, squares = 0;
        double products = 0; //!< of each with the next

        //! Sums over the batches, less `mean` each: of squares, and of those products.
        double scatter(double mean) const;
        double covariance(double mean) const;
    };

    std::vector<moments> d_levels;
};

} // namespace gr::stbc
