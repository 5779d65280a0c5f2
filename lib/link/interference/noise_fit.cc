// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/interference/noise_fit.h"
#include "core/util/median.h"

namespace gr::stbc::link {
namespace {

//! In nats of likelihood. White noise gains this much in about one frame of 500.
constexpr float clearly_likelier = 4;
//! Distortion from this share of the white noise, to this many times it, is tried.
constexpr float least_distortion = 0.25F, most_distortion = 1000;
//! From one trial to the next. To be out by half a step costs under 0.1 dB.
constexpr float step = 2.5F;
//! The band is cut into 1, 2, 4 or this many parts, to see how fast the noise varies.
constexpr Index most_parts = 8;

//! A spur is for others to deal with, and must not count for the whole band.
void limit_spurs(grid& noise)
{
    constexpr float over_the_median = 8;
    Eigen::ArrayXf power = noise.col(0).abs2();
    for (Index column = 1; column < noise.cols(); column++)
        power += noise.col(column).abs2();
    // The mean is seldom over twice the median, and is quicker to find.
    if (power.maxCoeff() < over_the_median / 2 * power.mean())
        return;
    const float limit = over_the_median * median(power);
    noise.colwise() *=
        (power > limit).select((limit / power).sqrt(), 1).cast<gr_complex>();
}

float power_of(const grid& values)
{
    return Eigen::VectorXf::Map(reinterpret_cast<const float*>(values.data()),
                                2 * values.size())
        .squaredNorm();
}

//! Samples of the noise, and how many there are.
struct noise_samples {
    grid values;
    Index antennas;
    float heard;   //!< the antennas that are not silent
    float per_row; //!< on each antenna

    float count() const { return heard * per_row * static_cast<float>(values.rows()); }
    float variance() const { return power_of(values) / count(); }
};

//! It raises the distortion for as long as that makes the samples likelier.
void fit_distortion(noise_samples& noise, const grid& gains, spatial_whitener& whitener)
{
    covariances signal(gains, noise.antennas);
    const float power = signal.total_power().mean() / noise.heard;
    if (!(power > 0))
        return;
    signal.entries *= least_distortion / power;
    const float as_white = noise.count() * std::log(noise.variance());
    float least_cost = as_white;
    spatial_whitener best;
    for (int steps = 0; least_distortion * std::pow(step, steps) < most_distortion;
         steps++) {
        covariances model = signal;
        model.add_white(1);
        spatial_whitener tried;
        tried.add_stage(std::move(model));
        noise_samples left = noise;
        tried.apply(left.values);
        const float cost = noise.count() * std::log(left.variance()) +
                           noise.per_row * tried.determinant().log().sum();
        if (!(cost < least_cost))
            break;
        least_cost = cost;
        best = std::move(tried);
        signal.entries *= step;
    }
    if (least_cost < as_white - clearly_likelier) {
        whitener = std::move(best);
        whitener.apply(noise.values);
    }
}

//! How many parts of the band should each have a covariance of their own, by Akaike's
//! criterion in its form for few samples. It is 0 if the noise is white.
Index parts_worth(const noise_samples& noise, const covariances& measured)
{
    const Index rows = measured.entries.rows();
    // Row p + i is part i of p, as in a heap.
    covariances parts(grid::Ones(2 * most_parts, 2 * noise.antennas), noise.antennas);
    Eigen::ArrayXf samples = Eigen::ArrayXf::Ones(2 * most_parts);
    for (Index i = 0; i < most_parts; i++) {
        const Index first = rows * i / most_parts,
                    count = rows * (i + 1) / most_parts - first;
        parts.entries.row(most_parts + i) =
            measured.entries.middleRows(first, count).colwise().sum();
        samples[most_parts + i] = static_cast<float>(count);
    }
    for (Index i = most_parts - 1; i > 0; i--) {
        parts.entries.row(i) = parts.entries.row(2 * i) + parts.entries.row(2 * i + 1);
        samples[i] = samples[2 * i] + samples[2 * i + 1];
    }
    parts.entries.colwise() *= (samples * noise.variance()).inverse().cast<gr_complex>();
    samples *= noise.per_row;
    spatial_whitener each;
    each.add_stage(std::move(parts));
    const float n = noise.heard;
    const Eigen::ArrayXf cost =
        samples * (each.determinant().log() + n * n / (samples - n));

    Index best = 0;
    float least_cost = 1 - clearly_likelier;
    for (Index count = 1; count <= most_parts; count *= 2)
        if (const float sum = cost.segment(count, count).sum(); sum < least_cost) {
            least_cost = sum;
            best = count;
        }
    return best;
}

//! By a triangle that reaches as far as one of the `parts` is wide. One part is the band.
void average(covariances& noise, Index parts)
{
    const grid own = noise.entries;
    const Index rows = own.rows(), reach = rows / parts;
    if (parts == 1) {
        noise.entries.rowwise() = own.colwise().mean();
        return;
    }
    Eigen::ArrayXf total = Eigen::ArrayXf::Zero(rows);
    noise.entries.setZero();
    for (Index shift = 1 - reach; shift < reach; shift++) {
        const Index count = rows - std::abs(shift), to = std::max<Index>(shift, 0);
        const auto weight = static_cast<float>(reach - std::abs(shift));
        noise.entries.middleRows(to, count) += weight * own.middleRows(to - shift, count);
        total.segment(to, count) += weight;
    }
    noise.entries.colwise() *= total.inverse().cast<gr_complex>();
}

} // namespace

spatial_whitener fit_direction(grid noise)
{
    // Shallower nulls are made as well by fit_across_band().
    constexpr float deep = 0.25F;
    const Index antennas = noise.cols() / 2;
    const auto is_directional = [&] {
        const auto both_slots = [&](Index rx) {
            return Eigen::VectorXcf::Map(&noise(0, 2 * rx), 2 * noise.rows());
        };
        for (Index i = 0; i < antennas; i++)
            for (Index j = 0; j < i; j++)
                if (std::norm(both_slots(i).dot(both_slots(j))) >
                    (1 - deep) * both_slots(i).squaredNorm() *
                        both_slots(j).squaredNorm())
                    return true;
        return false;
    };
    spatial_whitener whitener;
    if (is_directional() && (limit_spurs(noise), is_directional())) {
        covariances measured(noise, antennas);
        average(measured, 1);
        whitener.add_stage(std::move(measured));
    }
    return whitener;
}

spatial_whitener fit_across_band(grid values, const grid& gains)
{
    const Index antennas = gains.cols() / 2, per_row = values.cols() / antennas;
    limit_spurs(values);
    noise_samples noise{ std::move(values), antennas, 0, static_cast<float>(per_row) };
    for (Index rx = 0; rx < antennas; rx++)
        noise.heard += of_antenna(noise.values, rx).isZero(0) ? 0 : 1;
    spatial_whitener whitener;
    // Far less than was expected means that a floor has set its level, and not the noise.
    const float variance = noise.variance();
    if (!(variance > 0.25F))
        return whitener;

    fit_distortion(noise, gains, whitener);
    covariances left(noise.values, antennas);
    if (const Index parts = parts_worth(noise, left); parts > 0) {
        average(left, parts);
    } else if (whitener.empty()) {
        return whitener;
    } else {
        left.entries.setZero();
        left.add_white(noise.variance());
    }
    left.entries /= variance;
    whitener.add_stage(std::move(left));
    return whitener;
}

} // namespace gr::stbc::link
