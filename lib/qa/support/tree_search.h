// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/trial.h"

namespace gr::stbc::qa {

/*!
 * A reference for constellations too large for `exhaustive`. It tries every codeword that
 * a partial sum of squares cannot rule out, in double precision, and uses nothing of the
 * product but the code's matrices and points. A test holds it to `exhaustive`.
 */
class tree_search
{
public:
    tree_search(const code& code, const trial& data, size_t codeword);

    //! As exhaustive::excess().
    double excess(const uint8_t* labels) const;

    //! The max-log LLRs, clamped to plus and minus `clip`.
    std::vector<double> llrs(double noise_var, double clip = no_clip) const;

private:
    //! An equation: the weights of Re s1, Im s1, Re s2, ..., and last the sample.
    using equation = std::array<double, 9>;
    using equations = std::vector<equation>;

    //! The same metric as a triangle, with symbol `root` moved to the last columns.
    equations triangle(size_t root) const;

    //! The metric's terms that symbol `depth` of a triangle completes, as point `m`.
    double step(const equations& rows, size_t depth, size_t m, equation& samples) const;

    //! The least metric under `bound` with the first `count` symbols free, else `bound`.
    double least(const equations& rows,
                 size_t count,
                 const equation& samples,
                 double spent,
                 double bound) const;

    //! The last column of a triangle.
    static equation samples_of(const equations& rows);

    std::vector<complex> d_points;
    size_t d_symbols;
    equations d_equations;
    double d_scale = 0;
};

} // namespace gr::stbc::qa
