// SPDX-License-Identifier: GPL-3.0-or-later
//! Adds the clipped LLRs of one vector of a layered code's codewords.
template <class Slicer>
class clipped_layered
{
public:
    //! `margin` is how far above the metric of `decided` a candidate still matters.
    static HWY_NOINLINE void run(const search_plan& plan,
                                 moments& m,
                                 vec margin,
                                 const cvec* decided,
                                 llr_writer& out)
    {
        const Slicer slicer(plan);
        for (const size_t order : { 2, 0 }) {
            bounded b;
            const layered_problem<4>& p = b.problem;
            b.problem.reduce(m, order);
            vec limit = margin;
            for (size_t k = 0; k < 4; k++) {
                const cvec s = decided[k ^ order];
                cvec t = p.z[k];
                for (size_t j = 3; j > k; j--)
                    t = minus_product(t, p.l(k, j), decided[j ^ order]);
                limit =
                    p.plus_layer(k == 0 ? limit : limit + penalty_of(plan, s), k, t, s);
            }
            b.limit = hn::IfThenElse(m.unfit, all(-huge), limit);
            pair_profiles profiles(plan.points.size);
            for (size_t lane = 0; lane < lanes; lane++)
                search(plan, slicer, spread(b, lane), lane, profiles);
            profiles.finish();
            out.add(profiles.columns(), plan.bits, all(1));
            out.add(profiles.rows(), plan.bits, all(1));
        }
    }

private:
    struct bounded {
        layered_problem<4> problem;
        vec limit;
    };

    static HWY_INLINE void search(const search_plan& plan,
                                  const Slicer& slicer,
                                  const bounded& b,
                                  size_t lane,
                                  pair_profiles& out)
    {
        const size_t vectors = plan.points.size / lanes;
        vec columns[max_points / lanes];
        std::fill_n(columns, vectors, all(huge));
        visit_pairs(plan,
                    slicer,
                    b.problem,
                    b.limit,
                    [&](vec metrics, size_t row, size_t column) HWY_ATTR {
                        columns[column / lanes] =
                            hn::Min(columns[column / lanes], metrics);
                        const size_t queued = out.begin_rows(1);
                        out.offer_row(queued, metrics, plan.label[row], lane);
                        out.end_rows(queued + 1);
                    });
        for (size_t i = 0; i < vectors; i++)
            out.set_columns(columns[i], plan.label + i * lanes, lane);
    }
};
