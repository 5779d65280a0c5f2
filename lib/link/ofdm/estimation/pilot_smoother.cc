// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/pilot_smoother.h"

namespace gr::stbc::link {
namespace {

// A pair's noise comes from 12 values or more with two antennas. Chance doubles it, or
// cuts it to a third, in about one pair of 400.
constexpr float clearly_more = 2, clearly_less = 1.0F / 3;
//! Too low a noise makes wrong LLRs look sure, so it falls by 10 dB at most.
constexpr float least_noise = 0.1F;
//! From one pair to the next. What interpolation misses lasts half a midamble's spacing.
constexpr float persistence = 0.8F;

} // namespace

void pilot_smoother::add(const grid& measured,
                         const channel_interpolator::prediction& expected,
                         const Eigen::ArrayXf& subcarrier_noise)
{
    const Index paths = measured.cols();
    reading r{ 0, 0, by_path<gr_complex>::Zero(paths), by_path<float>::Zero(paths) };
    gr_complex total = 0;
    double residual = 0, freedom = 0;
    for (Index path = 0; path < paths; path++) {
        const auto gain = [&](Index i) {
            return expected.gains(d_layout.pilots[i], path);
        };
        const auto weight = [&](Index i) {
            return 1 / (expected.noise[path / 2] * subcarrier_noise[d_layout.pilots[i]]);
        };
        gr_complex match = 0;
        for (Index i = 0; i < measured.rows(); i++) {
            match += weight(i) * measured(i, path) * std::conj(gain(i));
            r.information[path] += weight(i) * std::norm(gain(i));
        }
        if (!(r.information[path] > 1e-12F))
            continue;
        total += match;
        // Whatever no factor can explain is noise.
        r.deviation[path] = match / r.information[path];
        for (Index i = 0; i < measured.rows(); i++)
            residual +=
                weight(i) * std::norm(measured(i, path) - r.deviation[path] * gain(i));
        freedom += static_cast<double>(measured.rows() - 1);
    }
    const float noise = freedom > 0 ? static_cast<float>(residual / freedom) : 1;
    r.noise =
        noise > clearly_more || noise < clearly_less ? std::max(noise, least_noise) : 1;

    r.phase = phase() + std::remainder(std::arg(total) - phase(), 2 * pi);
    r.deviation = r.deviation * std::polar(1.0F, -std::arg(total)) - 1;
    r.information /= r.noise;
    d_pairs.push_back(r);
}

// Rauch, Tung and Striebel's smoother, for a first-order process whose variance is what
// the deviations have beyond their noise.
void pilot_smoother::smooth_path(Index path)
{
    double excess = 0, weight = 1e-30;
    for (const reading& r : d_pairs) {
        const double information = r.information[path];
        excess += information * (information * std::norm(r.deviation[path]) - 1);
        weight += information * information;
    }
    const auto power = static_cast<float>(excess / weight);
    if (!(power > 1e-9F))
        return;

    const auto predicted = [&](float variance) {
        return power + persistence * persistence * (variance - power);
    };
    std::vector<float> variances;
    gr_complex mean = 0;
    float variance = power;
    for (size_t i = 0; i < d_pairs.size(); i++) {
        const float information = d_pairs[i].information[path];
        variance = variances.emplace_back(1 / (1 / predicted(variance) + information));
        mean *= persistence;
        mean += variance * information * (d_pairs[i].deviation[path] - mean);
        d_corrections[i].gains[path] = mean;
    }
    for (size_t i = d_pairs.size() - 1; i-- > 0;) {
        gr_complex& now = d_corrections[i].gains[path];
        now += persistence * variances[i] / predicted(variances[i]) *
               (d_corrections[i + 1].gains[path] - persistence * now);
    }
}

const std::vector<pilot_smoother::correction>& pilot_smoother::smooth()
{
    const Index paths = d_pairs.at(0).deviation.size();
    d_corrections.assign(d_pairs.size(), { by_path<gr_complex>::Zero(paths), 1 });
    for (Index path = 0; path < paths; path++)
        smooth_path(path);
    for (size_t i = 0; i < d_pairs.size(); i++) {
        by_path<gr_complex>& gains = d_corrections[i].gains;
        gains = (gains + 1) * gr_complex(std::polar(1.0, d_pairs[i].phase));
        d_corrections[i].noise = d_pairs[i].noise;
    }
    return d_corrections;
}

} // namespace gr::stbc::link
