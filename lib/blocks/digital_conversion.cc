// SPDX-License-Identifier: GPL-3.0-or-later
// Here, and not with the rest of constellation, so that core/ needs no GNU Radio library.
#include "core/util/common.h"
#include <gnuradio/digital/constellation.h>
#include <gnuradio/stbc/constellation.h>

namespace gr::stbc {
namespace {

std::vector<gr_complex> labelled_points(const digital::constellation_sptr& other)
{
    require(other != nullptr, "the gr-digital constellation is null");
    require(other->dimensionality() == 1,
            "a gr-digital constellation must have one complex dimension, not ",
            other->dimensionality());
    std::vector<gr_complex> points = other->points();
    if (!other->apply_pre_diff_code())
        return points;
    std::vector<gr_complex> labelled;
    for (const int index : other->pre_diff_code()) {
        require_range(
            "a symbol map's entry", index, 0, static_cast<double>(points.size()) - 1);
        labelled.push_back(points[index]);
    }
    return labelled;
}

} // namespace

constellation::constellation(const digital::constellation_sptr& other)
    : constellation(labelled_points(other))
{
}

digital::constellation_sptr constellation::to_digital() const
{
    // The default normalisation is of amplitude, which would change the power.
    return digital::constellation_calcdist::make(
        points(), {}, 1, 1, digital::constellation::NO_NORMALIZATION);
}

} // namespace gr::stbc
