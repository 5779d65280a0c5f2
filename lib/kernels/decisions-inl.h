// SPDX-License-Identifier: GPL-3.0-or-later

//! A batch's hard decisions, which are made only if some are wanted. They serve as
//! bounds, so near ties need not be settled.
class lazy_decisions
{
public:
    HWY_INLINE
    lazy_decisions(const search_plan& plan, const observation& in, size_t count)
        : d_plan(plan), d_in(in), d_count(count)
    {
    }

    //! Of the vector of codewords from `first`.
    HWY_INLINE std::array<cvec, 4> points(size_t first)
    {
        if (!std::exchange(d_made, true))
            hard_search(d_plan, d_in, d_count, d_labels);
        // Little-endian, as Highway requires.
        ivec packed;
        std::memcpy(&packed, d_labels + 4 * first, sizeof(packed));
        std::array<cvec, 4> points;
        for (cvec& point : points) {
            point = lookup_point(d_plan.by_label, hn::And(packed, all_index(0xff)));
            packed = hn::ShiftRight<8>(packed);
        }
        return points;
    }

private:
    const search_plan& d_plan;
    const observation& d_in;
    size_t d_count;
    bool d_made = false;
    alignas(64) uint8_t d_labels[4 * max_batch];
};
