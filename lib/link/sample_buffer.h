// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include "link/grid.h"
#include <deque>

namespace gr::stbc::link {

/*!
 * The recent samples of each antenna, by absolute position. A position's alignment never
 * changes, so neither does the kernel that VOLK picks for it.
 */
class sample_buffer
{
public:
    //! The stream starts here, after zeros, so that nothing looks before position 0.
    static constexpr uint64_t origin = 1024;

    explicit sample_buffer(int antennas);

    size_t antennas() const { return d_samples.size(); }
    uint64_t end() const { return d_base + d_held; }
    const gr_complex* at(size_t antenna, uint64_t position) const
    {
        return d_samples[antenna].data() + (position - d_base);
    }
    gr_complex* at(size_t antenna, uint64_t position)
    {
        return d_samples[antenna].data() + (position - d_base);
    }

    //! A sample that is not finite, or is beyond 1e9, becomes 0 and marks a break.
    void append(const gr_complex* const* in, size_t first, size_t count);

    //! Notes that samples may be missing before `position`. Positions must not decrease.
    void mark_break(uint64_t position);
    bool has_break(uint64_t after, uint64_t before) const;

    void forget_before(uint64_t position);

private:
    std::vector<ops::buffer> d_samples;
    uint64_t d_base = 0;
    size_t d_held = origin;
    std::deque<uint64_t> d_breaks;
};

inline gr_complex mean_of(const gr_complex* samples, size_t count)
{
    return Eigen::ArrayXcf::Map(samples, count).sum() / static_cast<float>(count);
}

//! Copies `count` samples less their mean, and returns that mean.
inline gr_complex remove_mean(gr_complex* out, const gr_complex* in, size_t count)
{
    const gr_complex mean = mean_of(in, count);
    Eigen::ArrayXcf::Map(out, count) = Eigen::ArrayXcf::Map(in, count) - mean;
    return mean;
}

} // namespace gr::stbc::link
