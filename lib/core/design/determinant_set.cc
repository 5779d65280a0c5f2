// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/design/determinant_set.h"
#include "core/codes/geometry.h"
#include "core/design/coding_gain.h"
#include "core/design/opposite_pair.h"
#include <tuple>

namespace gr::stbc {
namespace {

[[noreturn]] void refuse(size_t count, const char* what, size_t limit)
{
    throw std::length_error(
        join_text("the constellation is too large to optimise: it has ",
                  count,
                  " ",
                  what,
                  " and the limit is ",
                  limit,
                  ". Give r yourself, as in stbc.code(\"rgy\", points, r=0.8+0.6j) or "
                  "--r 0.8+0.6j"));
}

struct tilted {
    double key; //!< b - a
    parabola share;
};

std::vector<tilted> by_tilt(const std::vector<parabola>& shares)
{
    std::vector<tilted> result{ { 0, { 0, 0, 0 } } };
    for (const parabola& share : shares)
        result.push_back({ share.b - share.a, share });
    sort_by_key(result);
    return result;
}

//! About how many level_sums() gives: order and symmetry each halve the pairs.
size_t count_level_sums(const std::vector<tilted>& shares, double tolerance)
{
    size_t pairs = 0;
    sweep_opposites(shares,
                    shares,
                    tolerance * tolerance,
                    [&](const tilted&, const tilted* y, const tilted* end) {
                        pairs += static_cast<size_t>(end - y);
                    });
    return pairs / 4;
}

//! The sums of two shares with |b - a| <= tolerance, by their vertices from t = 0 up.
std::vector<parabola> level_sums(const std::vector<tilted>& shares, double tolerance)
{
    std::vector<parabola> found;
    sweep_opposites(shares,
                    shares,
                    tolerance * tolerance,
                    [&](const tilted& x, const tilted* y, const tilted* end) {
                        for (y = std::max(y, &x); y < end; y++) {
                            const parabola p = x.share + y->share;
                            // The set is symmetric in t, and a vertex below 0 is never
                            // nearer than its mirror.
                            if (p.a > 0 && p.d > -1e-12)
                                found.push_back(p);
                        }
                    });
    std::sort(found.begin(), found.end(), [](const parabola& x, const parabola& y) {
        return x.vertex() < y.vertex();
    });
    return found;
}

} // namespace

determinant_set::determinant_set(const std::vector<complex>& points)
{
    const std::vector<complex> differences = distinct_differences(points);
    if (differences.size() > max_differences)
        refuse(differences.size(), "distinct differences", max_differences);
    std::vector<std::pair<std::array<long long, 3>, parabola>> keyed;
    for (const complex& first : differences)
        for (const complex& third : differences) {
            if (skew_projection(first) < 0 || (first == 0.0 && third == 0.0))
                continue;
            const complex product = first * std::conj(third);
            const parabola p{ std::norm(first),
                              std::norm(third),
                              product.imag() - product.real() };
            keyed.push_back({ { coarse(p.a), coarse(p.b), coarse(p.d) }, p });
        }
    std::sort(keyed.begin(), keyed.end(), [](const auto& x, const auto& y) {
        return x.first < y.first;
    });
    for (size_t i = 0; i < keyed.size(); i++)
        if (i == 0 || keyed[i].first != keyed[i - 1].first)
            d_shares.push_back(keyed[i].second);
}

parabola determinant_set::lowest(double t) const
{
    struct value {
        double key;
        complex det;
        const parabola* share;
    };
    const double across = parabola::u_plus_v(t);
    std::vector<value> values;
    values.reserve(d_shares.size());
    double best = HUGE_VAL;
    parabola result{};
    for (const parabola& share : d_shares) {
        const complex det = share.determinant(t, across);
        values.push_back({ skew_projection(det), det, &share });
        if (std::norm(det) < best) {
            best = std::norm(det);
            result = share;
        }
    }
    sort_by_key(values);
    sweep_opposites(
        values, values, best, [&](const value& x, const value* y, const value* end) {
            for (; y != end; y++)
                if (std::norm(x.det + y->det) < best) {
                    best = std::norm(x.det + y->det);
                    result = *x.share + *y->share;
                }
        });
    return result;
}

std::vector<parabola> determinant_set::case_one() const
{
    constexpr double rounding = 1e-9;
    constexpr size_t limit = 15000000;
    const std::vector<tilted> shares = by_tilt(d_shares);
    if (count_level_sums(shares, rounding) > limit)
        refuse(count_level_sums(shares, rounding), "Case I determinants", limit);
    // Of those that share a zero only the flattest matters.
    std::vector<parabola> result;
    for (const parabola& p : level_sums(shares, rounding)) {
        if (result.empty() || p.vertex() - result.back().vertex() > 1e-12)
            result.push_back(p);
        else if (p.a < result.back().a)
            result.back() = p;
    }
    return result;
}

std::vector<parabola> determinant_set::near_case_one(size_t budget) const
{
    const std::vector<tilted> shares = by_tilt(d_shares);
    for (int exponent = -4; exponent > -30; exponent--) {
        const double tolerance = std::ldexp(1, exponent);
        if (count_level_sums(shares, tolerance) <= budget)
            return level_sums(shares, tolerance);
    }
    return {};
}

} // namespace gr::stbc
