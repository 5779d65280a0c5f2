// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/codes/code_parts.h"
#include "core/codes/code_table.h"
#include "core/codes/codeword_encoder.h"
#include "core/design/coding_gain.h"
#include "core/design/peak_power.h"
#include "core/util/names.h"
#include <gnuradio/stbc/design.h>

namespace gr::stbc {
namespace {

//! Points rounded to single precision turn a zero gain into one up to about this.
constexpr double least_gain = 1e-14;

complex
choose_r(const code_row& row, const constellation& points, std::optional<complex> r)
{
    if (!r)
        return row.has_r ? optimise_r(points).r : 0;
    require(row.has_r, "the code '", row.name, "' has no coefficient r; only 'rgy' has");
    require(std::abs(std::abs(*r) - 1) <= 0.01,
            "|r| must be 1, to within 1%, not ",
            std::abs(*r),
            "; leave r out to get the best one");
    return is_unit(std::abs(*r)) ? *r : *r / std::abs(*r);
}

//! Theorem 1 puts the minimum among the shortest differences, however many there are.
bool theorem_1_applies(const code::parts& code)
{
    const auto step = grid_step(code.points);
    return step && code.points.min_distance() < 1.01 * *step &&
           std::abs(std::abs(code.r.real() - code.r.imag()) - 0.5) < 1e-9;
}

} // namespace

code::parts::parts(std::string name,
                   const stbc::constellation& points,
                   complex r,
                   linear_code linear)
    : name(std::move(name)),
      points(points),
      r(r),
      linear(std::move(linear)),
      ml(std::make_shared<ml_detector>(this->linear, points.exact_points()))
{
}

code::code(const std::string& name,
           const stbc::constellation& points,
           std::optional<complex> r)
{
    const code_row& row = find_named(code_table(), "code", name);
    const code_parameters parameters{ choose_r(row, points, r),
                                      static_cast<double>(points.size()) };
    const auto formula = [&](const symbols4& s) { return row.formula(s, parameters); };
    d_parts = std::make_shared<parts>(
        row.name, points, parameters.r, linear_code::from_formula(row.symbols, formula));
}

code::code(const std::vector<matrix2>& a,
           const std::vector<matrix2>& b,
           const stbc::constellation& points)
    : d_parts(
          std::make_shared<parts>("custom", points, 0, linear_code::from_matrices(a, b)))
{
}

std::vector<std::string> code::names() { return names_in(code_table()); }

std::string code::usual_name(const std::string& name)
{
    return find_named(code_table(), "code", name).name;
}

bool code::operator==(const code& other) const
{
    return name() == other.name() && constellation() == other.constellation() &&
           dispersion() == other.dispersion();
}

const std::string& code::name() const { return d_parts->name; }
const constellation& code::constellation() const { return d_parts->points; }
complex code::r() const { return d_parts->r; }
std::string code::decoder() const { return d_parts->ml->name(); }

unsigned code::symbols_per_codeword() const
{
    return static_cast<unsigned>(d_parts->linear.symbols());
}

unsigned code::bits_per_codeword() const
{
    return symbols_per_codeword() * constellation().bits_per_symbol();
}

std::array<std::vector<matrix2>, 2> code::dispersion() const
{
    return { d_parts->linear.a, d_parts->linear.b };
}

gain_witness code::worst_difference() const
{
    const std::lock_guard lock(d_parts->cache_mutex);
    if (!d_parts->witness)
        d_parts->witness = smallest_determinant(
            d_parts->linear,
            constellation().exact_points(),
            theorem_1_applies(*d_parts) ? gain_effort::quick : gain_effort::exact);
    return *d_parts->witness;
}

bool code::full_diversity() const { return coding_gain() > least_gain; }

double code::papr() const
{
    return code_papr(d_parts->linear, constellation().exact_points());
}

std::string code::warning() const
{
    const std::lock_guard lock(d_parts->cache_mutex);
    if (!d_parts->warning) {
        const gain_witness found = smallest_determinant(
            d_parts->linear, constellation().exact_points(), gain_effort::quick);
        d_parts->warning =
            found.gain > least_gain
                ? ""
                : join_text("the code '",
                            name(),
                            "' on the constellation '",
                            constellation().name(),
                            "'",
                            r() == 0.0 ? "" : " with this r",
                            " does not have full diversity: its coding gain is zero");
    }
    return *d_parts->warning;
}

void code::encode(const uint8_t* labels, size_t codewords, gr_complex* x) const
{
    const size_t symbols = symbols_per_codeword(), size = constellation().size();
    for (size_t i = 0; i < codewords * symbols; i++)
        if (labels[i] >= size)
            throw std::invalid_argument(join_text("label ",
                                                  int{ labels[i] },
                                                  " in codeword ",
                                                  i / symbols,
                                                  " is outside 0 to ",
                                                  size - 1));
    codeword_encoder(*this).from_labels(labels, codewords, { { x, x + 2 }, 4 });
}

} // namespace gr::stbc
