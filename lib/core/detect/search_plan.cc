// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/search_plan.h"
#include "core/codes/geometry.h"
#include <algorithm>
#include <numeric>

namespace gr::stbc {
namespace {

using kernels::code_shape;
using kernels::search_plan;
using kernels::slicer_kind;

//! Structure counts as present if it is broken by no more than single precision's
//! rounding.
constexpr double slack = 1.2e-7;
//! The same for double precision, with room for the sums that test it.
constexpr double exact_slack = 1e-13;

//! p, q, Re x and Im x of P = [p, x; x*, q].
using channel_gram = std::array<double, 4>;

//! Re tr(E_i^H P E_j) for the code's real basis E.
double real_gram(const linear_code& code, const channel_gram& p, size_t i, size_t j)
{
    const matrix2 e = code.basis(j);
    const complex x(p[2], p[3]);
    return inner_product(code.basis(i),
                         { p[0] * e[0] + x * e[2],
                           p[0] * e[1] + x * e[3],
                           std::conj(x) * e[0] + p[1] * e[2],
                           std::conj(x) * e[1] + p[1] * e[3] });
}

complex gram(const linear_code& code, const channel_gram& p, size_t i, size_t j)
{
    return { real_gram(code, p, 2 * i, 2 * j), real_gram(code, p, 2 * i + 1, 2 * j) };
}

/*!
 * Whether a polynomial in P of degree 2 or less vanishes for every channel. It does if it
 * vanishes at each unit vector and each sum of two.
 */
template <class Polynomial>
bool vanishes(double tolerance, Polynomial value)
{
    for (size_t i = 0; i < 4; i++)
        for (size_t j = i; j < 4; j++) {
            channel_gram p{};
            p[i] = p[j] = 1;
            if (std::abs(value(p)) > 2 * tolerance)
                return false;
        }
    return true;
}

//! True when each time slot is linear in the symbols or in their conjugates.
bool has_complex_gram(const linear_code& code, double tolerance)
{
    for (size_t i = 0; i < 2 * code.symbols(); i += 2)
        for (size_t j = 0; j < 2 * code.symbols(); j += 2)
            if (!vanishes(tolerance, [&](const channel_gram& p) {
                    return complex(
                        real_gram(code, p, i, j) - real_gram(code, p, i + 1, j + 1),
                        real_gram(code, p, i + 1, j) + real_gram(code, p, i, j + 1));
                }))
                return false;
    return true;
}

std::optional<code_shape> find_shape(const linear_code& code, double tolerance)
{
    if (code.symbols() % 2 != 0 || !has_complex_gram(code, tolerance))
        return std::nullopt;
    const auto apart = [&](size_t i, size_t j) {
        return vanishes(tolerance,
                        [&](const channel_gram& p) { return gram(code, p, i, j); });
    };
    const auto alike = [&](size_t i, size_t j) {
        return vanishes(tolerance, [&](const channel_gram& p) {
            return gram(code, p, i, i) - gram(code, p, j, j);
        });
    };
    // K^H K is a multiple of the identity, where K couples the two pairs.
    const auto coupling = [&](const channel_gram& p, size_t i, size_t j) {
        return std::conj(gram(code, p, 0, i)) * gram(code, p, 0, j) +
               std::conj(gram(code, p, 1, i)) * gram(code, p, 1, j);
    };
    if (code.symbols() == 2)
        return apart(0, 1) ? std::optional(code_shape::orthogonal) : std::nullopt;
    if (apart(0, 2) && apart(0, 3) && apart(1, 2) && apart(1, 3))
        return code_shape::split;
    if (apart(0, 1) && apart(2, 3) && alike(0, 1) && alike(2, 3) &&
        vanishes(tolerance, [&](const channel_gram& p) { return coupling(p, 2, 3); }) &&
        vanishes(tolerance, [&](const channel_gram& p) {
            return coupling(p, 2, 2) - coupling(p, 3, 3);
        }))
        return code_shape::paired;
    return code_shape::layered;
}

bool has_real_pairs(const linear_code& code, double tolerance)
{
    for (size_t k = 0; k < code.symbols(); k += 2)
        if (!vanishes(tolerance, [&](const channel_gram& p) {
                return gram(code, p, k, k + 1).imag();
            }))
            return false;
    return true;
}

template <class Real>
kernels::metric_weights<Real> weights_of(const linear_code& code)
{
    kernels::metric_weights<Real> weights{};
    for (size_t i = 0; i < code.symbols(); i++)
        for (size_t j = 0; j < code.symbols(); j++)
            for (size_t c = 0; c < 4; c++) {
                channel_gram p{};
                p[c] = 1;
                const complex g = gram(code, p, i, j);
                weights.gram[i][j][0][c] = static_cast<Real>(g.real());
                weights.gram[i][j][1][c] = static_cast<Real>(g.imag());
            }
    for (size_t i = 0; i < 2 * code.symbols(); i++) {
        const matrix2 e = code.basis(i);
        for (size_t entry = 0; entry < 4; entry++) {
            weights.matched[i][2 * entry] = static_cast<Real>(e[entry].real());
            weights.matched[i][2 * entry + 1] = static_cast<Real>(e[entry].imag());
        }
    }
    return weights;
}

//! `code` is the one transmitted, in the kernels' unit of length.
void describe_code(const linear_code& code, search_plan& plan)
{
    plan.weights = { weights_of<float>(code), weights_of<double>(code) };
    double trace = 0;
    for (size_t i = 0; i < code.symbols(); i++)
        trace += gram(code, { 0.5, 0.5, 0, 0 }, i, i).real();
    plan.signal_bound = static_cast<float>(trace) * plan.peak;
    // Well above the rounding of a factorisation, yet too small to loosen its bounds.
    plan.ridge = static_cast<float>(1e-5 * trace);
}

void append(kernels::point_table& table, complex point)
{
    table.re[table.size] = static_cast<float>(point.real());
    table.im[table.size] = static_cast<float>(point.imag());
    table.energy[table.size++] = static_cast<float>(std::norm(point));
}

//! The length of a row if the sorted points fill a rectangle in steps of 1, else 0.
size_t grid_columns(const std::vector<complex>& points, double tolerance)
{
    size_t columns = 1;
    while (columns < points.size() &&
           std::abs(points[columns].imag() - points[0].imag()) < 0.5)
        columns++;
    for (size_t i = 0; i < points.size(); i++) {
        const size_t row = i / columns;
        const complex place(static_cast<double>(i % columns), static_cast<double>(row));
        if (std::abs(points[i] - points[0] - place) > tolerance)
            return 0;
    }
    return points.size() % columns == 0 ? columns : 0;
}

bool has_square_symmetry(const std::vector<complex>& points, double tolerance)
{
    const auto present = [&](complex wanted) {
        return std::any_of(points.begin(), points.end(), [&](complex p) {
            return std::norm(p - wanted) <= tolerance * tolerance;
        });
    };
    return std::all_of(points.begin(), points.end(), [&](complex p) {
        return present(std::conj(p)) && present({ p.imag(), p.real() });
    });
}

void unfold_octant(const std::vector<complex>& points, search_plan& plan)
{
    for (size_t i = 0; i < std::size(plan.unfolded); i++) {
        complex image(plan.octant.re[i % 4], plan.octant.im[i % 4]);
        if ((i & 4) != 0)
            image = { image.imag(), image.real() };
        image = { (i & 8) != 0 ? -image.real() : image.real(),
                  (i & 16) != 0 ? -image.imag() : image.imag() };
        const auto nearer = [&](complex a, complex b) {
            return std::norm(a - image) < std::norm(b - image);
        };
        plan.unfolded[i] = static_cast<int32_t>(
            std::min_element(points.begin(), points.end(), nearer) - points.begin());
    }
}

//! See search_plan::im_bits.
size_t count_im_bits(const kernels::point_table& by_label, size_t bits)
{
    for (size_t im_bits = 1; im_bits < bits; im_bits++) {
        const size_t last = (size_t{ 1 } << im_bits) - 1;
        bool apart = true;
        for (size_t label = 0; label < by_label.size; label++)
            apart = apart && by_label.re[label] == by_label.re[label & ~last] &&
                    by_label.im[label] == by_label.im[label & last];
        if (apart)
            return im_bits;
    }
    return 0;
}

//! A kernel may count steps from the corner, and must find the tables' very values.
void snap_to_grid(search_plan& plan)
{
    kernels::point_table& points = plan.points;
    for (size_t i = 0; i < points.size; i++) {
        const size_t row = i / plan.columns;
        plan.by_label.re[plan.label[i]] = points.re[i] =
            points.re[0] + static_cast<float>(i % plan.columns);
        plan.by_label.im[plan.label[i]] = points.im[i] =
            points.im[0] + static_cast<float>(row);
    }
}

void describe_points(const std::vector<complex>& labelled, double unit, search_plan& plan)
{
    // Sorted points put near neighbours in one vector, so that others can be skipped.
    std::vector<int32_t> order(labelled.size());
    std::iota(order.begin(), order.end(), 0);
    const auto place = [&](int32_t label) {
        const complex p = labelled[label] / unit;
        return std::pair(std::llround(p.imag() * 256), p.real());
    };
    std::sort(order.begin(), order.end(), [&](int32_t a, int32_t b) {
        return place(a) < place(b);
    });
    std::vector<complex> points;
    for (const int32_t label : order) {
        plan.label[points.size()] = label;
        points.push_back(labelled[label] / unit);
        append(plan.points, points.back());
    }
    plan.peak = static_cast<float>(peak_energy(points));
    plan.bits = static_cast<size_t>(std::ilogb(static_cast<double>(points.size())));
    for (const complex& point : labelled)
        append(plan.by_label, point / unit);
    plan.im_bits = count_im_bits(plan.by_label, plan.bits);

    const double tolerance = slack * std::sqrt(plan.peak);
    plan.columns = grid_columns(points, tolerance);
    if (plan.columns != 0) {
        plan.slicer = slicer_kind::grid;
        plan.rows = points.size() / plan.columns;
        snap_to_grid(plan);
    } else if (has_square_symmetry(points, tolerance)) {
        plan.slicer = slicer_kind::octant;
        for (const complex& p : points)
            if (p.imag() >= -tolerance && p.real() >= p.imag() - tolerance)
                append(plan.octant,
                       { p.real(),
                         p.imag() <= tolerance              ? 0
                         : p.real() - p.imag() <= tolerance ? p.real()
                                                            : p.imag() });
        unfold_octant(points, plan);
    } else {
        plan.slicer = slicer_kind::list;
    }
}

} // namespace

std::unique_ptr<const search_plan> make_search_plan(const linear_code& code,
                                                    const std::vector<complex>& points)
{
    const auto shape = find_shape(code, slack);
    if (!shape)
        return nullptr;
    auto plan = std::make_unique<search_plan>();
    plan->shape = *shape;
    plan->real_pairs = has_real_pairs(code, slack);
    plan->exact_structure = find_shape(code, exact_slack) == shape &&
                            has_real_pairs(code, exact_slack) == plan->real_pairs;

    const auto [i, j] = closest_pair(points);
    const double unit = std::abs(points[i] - points[j]);
    describe_points(points, unit, *plan);
    linear_code sent = code;
    for (auto* matrices : { &sent.a, &sent.b })
        for (auto& matrix : *matrices)
            for (auto& entry : matrix)
                entry *= unit / 2;
    describe_code(sent, *plan);
    for (size_t m = 0; m < kernels::max_points; m++) {
        plan->padding[m] = m < points.size() ? 0 : 1e30F;
        plan->penalty[m] =
            plan->padding[m] + plan->ridge * (plan->peak - plan->points.energy[m]);
    }
    return plan;
}

} // namespace gr::stbc
