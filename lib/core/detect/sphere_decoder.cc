// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/sphere_decoder.h"
#include "core/codes/geometry.h"
#include <algorithm>
#include <map>
#include <numeric>

namespace gr::stbc {

namespace {

//! What a symbol's priors add to the metric: the size of each that a label goes against.
class symbol_prior
{
public:
    symbol_prior() = default;

    symbol_prior(const float* llrs, size_t bits, double llr_per_metric)
    {
        for (size_t place = 0; place < bits; place++)
            if (const float llr = llrs[bits - 1 - place]; llr != 0) {
                d_sizes[place] =
                    std::isinf(llr) ? HUGE_VAL : std::abs(llr) / llr_per_metric;
                d_ones |= llr > 0 ? 1U << place : 0;
                d_heard |= 1U << place;
            }
    }

    //! The same, for only the bits that are in `mask`.
    symbol_prior only(unsigned mask) const
    {
        symbol_prior part = *this;
        part.d_heard &= mask;
        return part;
    }

    double cost(size_t label) const
    {
        double sum = 0;
        for (size_t wrong = (label ^ d_ones) & d_heard; wrong != 0; wrong &= wrong - 1)
            sum += d_sizes[__builtin_ctzll(wrong)];
        return sum;
    }

private:
    std::array<double, kernels::max_bits / 4> d_sizes{};
    unsigned d_ones = 0, d_heard = 0;
};

} // namespace

class sphere_decoder::search
{
public:
    struct candidate {
        double metric = HUGE_VAL;
        std::array<uint8_t, 4> labels{};
    };

    search(const sphere_decoder& owner, const real_channel& channel)
        : d_owner(owner), d_channel(channel), d_centre(channel.centre(owner.d_reach))
    {
        d_gradient = channel.gradient(d_centre);
        for (size_t k = 0; k < owner.symbols(); k++)
            penalise(k, {});
    }

    //! Sets symbol k's penalties: the gradient's, and those of the priors on its bits.
    void penalise(size_t k, const symbol_prior& prior)
    {
        const size_t size = d_owner.d_points.size();
        double* penalty = d_penalty[k];
        double least = HUGE_VAL;
        for (size_t m = 0; m < size; m++) {
            penalty[m] = d_gradient[2 * k] * d_owner.d_points[m].real() +
                         d_gradient[2 * k + 1] * d_owner.d_points[m].imag();
            least = std::min(least, penalty[m]);
        }
        for (size_t m = 0; m < size; m++)
            penalty[m] = penalty[m] - least + prior.cost(m);
        find_row_penalties(k);
    }

    //! Rules out all but these labels for symbol k.
    template <class Labels>
    void restrict(size_t k, const Labels& labels)
    {
        for (size_t m = 0; m < d_owner.d_points.size(); m++)
            if (std::find(labels.begin(), labels.end(), m) == labels.end())
                d_penalty[k][m] = HUGE_VAL;
        find_row_penalties(k);
    }

    //! Puts the symbols with a bit in `top` at the root of the tree.
    void arrange(unsigned top) { d_triangle = d_channel.factor(top); }

    double metric(const uint8_t* labels) const
    {
        real_channel::vector error{};
        double total = 0;
        for (size_t depth = 0; depth < d_owner.symbols(); depth++) {
            const size_t k = d_triangle.symbol[depth];
            const complex step = d_owner.d_points[labels[k]] -
                                 complex(d_centre[2 * k], d_centre[2 * k + 1]);
            for (size_t row = 0; row < error.size(); row++)
                error[row] += d_triangle.r[row][2 * depth] * step.real() +
                              d_triangle.r[row][2 * depth + 1] * step.imag();
            total += d_penalty[k][labels[k]];
        }
        return std::inner_product(error.begin(), error.end(), error.begin(), total);
    }

    //! The best codeword under `bound` whose root symbol has `label & mask == wanted`.
    candidate run(unsigned mask, unsigned wanted, double bound = HUGE_VAL)
    {
        d_mask = mask;
        d_wanted = wanted;
        d_best = { bound, {} };
        descend(d_owner.symbols() - 1, 0, {});
        return d_best;
    }

private:
    struct branch {
        double metric;
        size_t index;
        bool operator<(const branch& other) const { return metric < other.metric; }
    };

    void find_row_penalties(size_t k)
    {
        for (size_t row = 0; row < d_owner.d_rows.size(); row++) {
            double least = HUGE_VAL;
            for (const uint8_t m : d_owner.d_rows[row].labels)
                least = std::min(least, d_penalty[k][m]);
            d_row_penalty[k][row] = least;
        }
    }

    //! `above` is R (s - c) from the symbols already chosen, which cost `spent`.
    void descend(size_t depth, double spent, const real_channel::vector& above)
    {
        const auto& r = d_triangle.r;
        const size_t k = d_triangle.symbol[depth], re = 2 * depth, im = re + 1;
        const bool root = depth + 1 == d_owner.symbols();
        const complex centre(d_centre[2 * k], d_centre[2 * k + 1]);
        const auto im_error = [&](size_t row) {
            return above[im] + r[im][im] * (d_owner.d_rows[row].im - centre.imag());
        };

        branch rows[kernels::max_points], points[kernels::max_points];
        size_t row_count = 0;
        for (size_t row = 0; row < d_owner.d_rows.size(); row++) {
            const double e = im_error(row);
            rows[row_count] = { spent + e * e + d_row_penalty[k][row], row };
            row_count += rows[row_count].metric < d_best.metric ? 1 : 0;
        }
        std::sort(rows, rows + row_count);
        for (size_t i = 0; i < row_count && rows[i].metric < d_best.metric; i++) {
            const double e_im = im_error(rows[i].index);
            size_t count = 0;
            for (const uint8_t m : d_owner.d_rows[rows[i].index].labels) {
                const complex step = d_owner.d_points[m] - centre;
                const double e =
                    above[re] + r[re][re] * step.real() + r[re][im] * step.imag();
                points[count] = { spent + e_im * e_im + e * e + d_penalty[k][m], m };
                if (points[count].metric < d_best.metric &&
                    (!root || (m & d_mask) == d_wanted))
                    count++;
            }
            std::sort(points, points + count);
            for (size_t j = 0; j < count && points[j].metric < d_best.metric; j++) {
                d_labels[k] = static_cast<uint8_t>(points[j].index);
                if (depth == 0) {
                    d_best = { points[j].metric, d_labels };
                    continue;
                }
                const complex step = d_owner.d_points[points[j].index] - centre;
                real_channel::vector below = above;
                for (size_t row = 0; row < re; row++)
                    below[row] += r[row][re] * step.real() + r[row][im] * step.imag();
                descend(depth - 1, points[j].metric, below);
            }
        }
    }

    const sphere_decoder& d_owner;
    const real_channel& d_channel;
    real_channel::vector d_centre, d_gradient{};
    real_channel::triangle d_triangle;
    double d_penalty[4][kernels::max_points];
    double d_row_penalty[4][kernels::max_points];
    unsigned d_mask = 0, d_wanted = 0;
    std::array<uint8_t, 4> d_labels{};
    candidate d_best;
};

sphere_decoder::sphere_decoder(const linear_code& code,
                               const std::vector<complex>& points)
    : d_points(points),
      d_bits(static_cast<size_t>(std::ilogb(static_cast<double>(points.size())))),
      d_reach(2 * std::sqrt(peak_energy(points)))
{
    for (size_t i = 0; i < 2 * code.symbols(); i++) {
        d_basis.push_back(code.basis(i));
        for (auto& entry : d_basis.back())
            entry /= 2;
    }
    std::map<double, std::vector<uint8_t>> rows;
    for (size_t m = 0; m < points.size(); m++)
        rows[points[m].imag()].push_back(static_cast<uint8_t>(m));
    for (auto& [im, labels] : rows)
        d_rows.push_back({ im, std::move(labels) });
}

void sphere_decoder::decide(const kernels::observation& in,
                            uint8_t* labels,
                            const kernels::doubts::rival_labels* rivals) const
{
    const real_channel channel(d_basis, in);
    if (!channel.usable()) {
        std::fill_n(labels, symbols(), 0);
        return;
    }
    search tree(*this, channel);
    for (size_t k = 2; k < 4 && rivals != nullptr; k++)
        tree.restrict(k, (*rivals)[k - 2]);
    tree.arrange(rivals != nullptr ? 0b1100 : 0);
    // The margin, far above rounding, lets the search find the given labels again.
    const double bound = tree.metric(labels) * (1 + 1e-9) + 1e-12;
    std::copy_n(tree.run(0, 0, bound).labels.begin(), symbols(), labels);
}

void sphere_decoder::soft_decide(const kernels::observation& in,
                                 double noise_var,
                                 double clip,
                                 float* llrs) const
{
    std::fill_n(llrs, symbols() * d_bits, 0.0F);
    const real_channel channel(d_basis, in);
    if (!channel.usable())
        return;
    search tree(*this, channel);
    const double llr_per_metric = channel.scale() * channel.scale() / noise_var;
    symbol_prior priors[4];
    for (size_t k = 0; k < symbols() && in.prior.llrs; k++) {
        priors[k] = { in.prior.llrs + k * d_bits, d_bits, llr_per_metric };
        tree.penalise(k, priors[k]);
    }
    tree.arrange(0);
    const search::candidate best = tree.run(0, 0);
    for (size_t k = 0; k < symbols(); k++) {
        tree.arrange(1U << k);
        for (unsigned mask = 1U << (d_bits - 1); mask != 0; mask >>= 1) {
            // Neither side of a bit's LLR counts that bit's own prior.
            tree.penalise(k, priors[k].only(~mask));
            const double own = best.metric - priors[k].only(mask).cost(best.labels[k]);
            // Kept above that, so that an exact tie is found however small the clip.
            const double bound = std::nextafter(own + clip / llr_per_metric, HUGE_VAL);
            const unsigned bit = best.labels[k] & mask;
            const double rival = tree.run(mask, bit ^ mask, bound).metric;
            // Without priors, only rounding can put the rival ahead.
            const double least = in.prior.llrs ? -clip : 0;
            const double size =
                rival >= bound ? clip
                : rival == own ? 0
                               : std::clamp((rival - own) * llr_per_metric, least, clip);
            *llrs++ = static_cast<float>(bit != 0 ? size : -size);
        }
        tree.penalise(k, priors[k]);
    }
}

void sphere_decoder::estimate(const kernels::observation& in,
                              const uint8_t* labels,
                              gr_complex* values) const
{
    const real_channel channel(d_basis, in);
    real_channel::vector s{};
    for (size_t k = 0; k < symbols() && channel.usable(); k++) {
        s[2 * k] = d_points[labels[k]].real();
        s[2 * k + 1] = d_points[labels[k]].imag();
    }
    s = channel.relax(s);
    for (size_t k = 0; k < symbols(); k++)
        values[k] = gr_complex(complex(s[2 * k], s[2 * k + 1]));
}

} // namespace gr::stbc
