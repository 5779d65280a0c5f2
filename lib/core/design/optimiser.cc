// SPDX-License-Identifier: GPL-3.0-or-later
// The coding gain is the lower envelope of parabolas in t. Case I's zeros cut [0, sqrt 2]
// into spans, and the parabolas known in a span bound the gain there from above. Take the
// span with the highest bound and find the parabola that is really lowest at its peak. If
// that is one already known, the peak is the optimum; if not, add it and go on.
#include "core/design/determinant_set.h"
#include <gnuradio/stbc/design.h>
#include <algorithm>
#include <map>
#include <mutex>
#include <queue>

namespace gr::stbc {
namespace {

//! Gains within this fraction of each other are equal.
constexpr double tie = 1e-7;

struct span {
    double low, high;
    size_t next_zero; //!< the first Case I parabola whose zero is above `low`
    std::vector<parabola> known;
    double peak_t = 0, peak = 0;

    bool operator<(const span& other) const { return peak < other.peak; }

    //! An envelope of convex curves peaks at an end or where two of them cross.
    void find_peak()
    {
        peak = -1;
        consider(low);
        consider(high);
        for (size_t i = 0; i < known.size(); i++)
            for (size_t j = 0; j < i; j++) {
                // Expanded about `low`, where the tiny values do not cancel.
                const double a = known[i].curvature() - known[j].curvature();
                const double b = known[i].slope(low) - known[j].slope(low);
                const double c = known[i].at(low) - known[j].at(low);
                const double q =
                    -(b + std::copysign(std::sqrt(b * b - 4 * a * c), b)) / 2;
                consider(low + q / a);
                consider(low + c / q);
            }
        const auto above_peak = [&](const parabola& p) {
            const double bottom =
                p.curvature() > 0 ? -p.slope(0) / (2 * p.curvature()) : high;
            return p.at(std::clamp(bottom, low, high)) > 1.01 * peak;
        };
        known.erase(std::remove_if(known.begin(), known.end(), above_peak), known.end());
    }

private:
    //! A root that does not exist is NaN or infinite, and is ignored.
    void consider(double t)
    {
        if (!(t >= low && t <= high))
            return;
        double value = HUGE_VAL;
        for (const parabola& p : known)
            value = std::min(value, p.at(t));
        if (value > peak * (1 + tie) || (value > peak * (1 - tie) && t < peak_t)) {
            peak = value;
            peak_t = t;
        }
    }
};

class optimiser
{
public:
    explicit optimiser(const constellation& points)
        : d_set(points.exact_points()),
          d_case_one(d_set.case_one()),
          d_flattest(std::pow(points.min_distance(), 2))
    {
    }

    coefficient_design run()
    {
        std::priority_queue<span> spans(std::less<span>(), first_spans());
        coefficient_design best{ 0, HUGE_VAL, "", 0, -1 };
        double gain = 0;
        size_t full_searches = 0;
        while (!spans.empty() && spans.top().peak > gain * (1 - tie)) {
            span s = spans.top();
            spans.pop();
            const auto undercuts = [&](const parabola& p) {
                return p.at(s.peak_t) < s.peak * (1 - tie);
            };
            parabola lowest = lowest_case_one(s);
            if (!undercuts(lowest)) {
                if (best.case1_gain < 0) {
                    best.case1_t = s.peak_t;
                    best.case1_gain = s.peak;
                }
                lowest = lowest_nearby(s);
                if (!undercuts(lowest)) {
                    lowest = d_set.lowest(s.peak_t);
                    // Where Case II keeps binding, a list of likely culprits pays for
                    // itself.
                    if (++full_searches == 150)
                        d_near = d_set.near_case_one(3000000);
                }
            }
            if (undercuts(lowest)) {
                s.known.push_back(lowest);
                // Halving a crowded span keeps the work on each small.
                if (s.known.size() > 6) {
                    span upper = s;
                    upper.low = s.high = (s.low + s.high) / 2;
                    upper.find_peak();
                    spans.push(std::move(upper));
                }
                s.find_peak();
                spans.push(std::move(s));
            } else if (s.peak_t < best.t) {
                best.t = s.peak_t;
                gain = std::max(gain, s.peak);
            }
        }
        const bool moved = gain < best.case1_gain * (1 - 10 * tie);
        best.method = moved ? "case-2" : "case-1";
        best.case1_t = moved ? best.case1_t : best.t;
        return best;
    }

private:
    double zero(size_t i) const { return d_case_one[i].vertex(); }

    //! The first zero is always at t = 0.
    std::vector<span> first_spans() const
    {
        const double end = std::sqrt(2.0);
        std::vector<span> spans;
        for (size_t i = 0; i < d_case_one.size() && zero(i) < end; i++) {
            span s{ std::max(zero(i), 0.0), end, i + 1, { d_case_one[i] } };
            if (i + 1 < d_case_one.size()) {
                s.high = std::min(end, zero(i + 1));
                s.known.push_back(d_case_one[i + 1]);
            }
            s.find_peak();
            spans.push_back(std::move(s));
        }
        return spans;
    }

    //! Walks out from the span until even the flattest parabola could not be lower.
    parabola lowest_case_one(const span& s) const
    {
        parabola best = s.known.front();
        const auto visit = [&](size_t i) {
            if (d_case_one[i].at(s.peak_t) < best.at(s.peak_t))
                best = d_case_one[i];
            return 2 * std::pow(d_flattest * (zero(i) - s.peak_t), 2) < s.peak;
        };
        for (size_t i = s.next_zero; i < d_case_one.size() && visit(i);)
            i++;
        for (size_t i = s.next_zero; i > 0 && visit(i - 1);)
            i--;
        return best;
    }

    //! A quick guess at the lowest, from the likely culprits with vertices near the peak.
    parabola lowest_nearby(const span& s) const
    {
        const auto middle =
            std::partition_point(d_near.begin(), d_near.end(), [&](const parabola& p) {
                return p.vertex() < s.peak_t;
            });
        const double across = parabola::u_plus_v(s.peak_t);
        parabola best = s.known.front();
        double least = best.at(s.peak_t);
        for (std::ptrdiff_t step = 0; step < 4000 && least > s.peak / 16; step++)
            for (const auto at :
                 { middle - d_near.begin() + step, middle - d_near.begin() - step - 1 }) {
                if (at < 0 || at >= d_near.end() - d_near.begin())
                    continue;
                const double value = std::norm(d_near[at].determinant(s.peak_t, across));
                if (value < least) {
                    least = value;
                    best = d_near[at];
                }
            }
        return best;
    }

    determinant_set d_set;
    std::vector<parabola> d_case_one, d_near;
    double d_flattest;
};

coefficient_design find_t(const constellation& points)
{
    const auto step = grid_step(points);
    const auto theorem_1 = [&] {
        return coefficient_design{ 0, 0.5, "grid", 0.5, std::pow(*step, 4) / 2 };
    };
    if (step && points.min_distance() < 1.01 * *step)
        return theorem_1();
    // With no two points one step apart, the theorem's r is safe but may not be the best.
    try {
        return optimiser(points).run();
    } catch (const std::length_error&) {
        if (step)
            return theorem_1();
        throw;
    }
}

} // namespace

coefficient_design optimise_r(const constellation& points)
{
    const auto solve = [&] {
        coefficient_design design = find_t(points);
        const double across = parabola::u_plus_v(design.t);
        design.r = complex(across + design.t, across - design.t) / 2.0;
        return design;
    };
    if (points.name() == "custom")
        return solve();
    static std::mutex mutex;
    static std::map<std::string, coefficient_design> named;
    const std::lock_guard lock(mutex);
    const auto found = named.find(points.name());
    return found != named.end() ? found->second : named[points.name()] = solve();
}

std::vector<double> gain_curve(const constellation& points, const std::vector<double>& t)
{
    const determinant_set set(points.exact_points());
    std::vector<double> gains;
    for (const double value : t) {
        require_range("t", value, 0, std::sqrt(2.0));
        gains.push_back(set.lowest(value).at(value));
    }
    return gains;
}

} // namespace gr::stbc
