// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/pilot_tracker.h"
#include "link/ofdm/sync/sample_clock.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

//! The variance of a path's own phase change over one pair: half a degree, squared.
constexpr double path_wander = 7.6e-5;

} // namespace

pilot_tracker::pilot_tracker(const frame_layout& layout)
    : d_layout(layout), d_slope(layout.subcarriers())
{
    for (const size_t subcarrier : layout.pilots)
        d_pilots.push_back({ subcarrier, {}, 0, 0 });
}

void pilot_tracker::start(const channel_estimate& estimate)
{
    d_gains = estimate.gains;
    for (size_t subcarrier = 0; subcarrier < d_gains.size(); subcarrier++)
        for (gr_complex& gain : d_gains[subcarrier])
            gain *= d_layout.sign[subcarrier];
    d_phase = d_drift = 0;
    d_drift_information = 1 / (usual_clock_offset * usual_clock_offset);
    d_path_power = d_path_phase = d_path_variance = {};
    d_rotation.fill(1);

    double power = 0, moment = 0;
    for (pilot& p : d_pilots) {
        p.power = 0;
        for (size_t path = 0; path < 4; path++) {
            p.power += std::norm(d_gains[p.subcarrier][path]);
            d_path_power[path] += std::norm(d_gains[p.subcarrier][path]);
        }
        power += p.power;
        moment += p.power * d_layout.frequency[p.subcarrier];
    }
    d_centroid = power > 0 ? moment / power : 0;
}

int pilot_tracker::slip(size_t pair) const
{
    return whole_slip(d_layout,
                      d_drift * since_training(d_layout, static_cast<double>(pair)));
}

void pilot_tracker::update(size_t pair,
                           int slip,
                           const std::array<std::vector<gr_complex>, 4>& subcarriers)
{
    d_elapsed = since_training(d_layout, static_cast<double>(pair));
    delay_ramp(d_layout, d_drift * d_elapsed - slip, d_slope);
    measure(pair, subcarriers);

    gr_complex total = 0;
    for (const pilot& p : d_pilots)
        total += p.innovation_sum;
    const float common_phase = std::arg(total);
    d_phase += common_phase;
    const gr_complex derotation = std::polar(1.0F, -common_phase);
    update_clock(derotation);
    delay_ramp(d_layout, d_drift * d_elapsed - slip, d_slope);
    update_paths(derotation);
}

void pilot_tracker::measure(size_t pair,
                            const std::array<std::vector<gr_complex>, 4>& subcarriers)
{
    const float scale = d_layout.polarity(pair) * frame_layout::cover(0, 0);
    for (pilot& p : d_pilots) {
        p.innovation_sum = 0;
        for (size_t path = 0; path < 4; path++) {
            const gr_complex first = subcarriers[path & 2][p.subcarrier],
                             second = subcarriers[path | 1][p.subcarrier];
            const gr_complex measured =
                (path % 2 == 0 ? first + second : first - second) * scale;
            p.innovation[path] =
                measured * std::conj(d_gains[p.subcarrier][path] * d_rotation[path] *
                                     d_slope[p.subcarrier]);
            p.innovation_sum += p.innovation[path];
        }
    }
}

// A phase measured on a gain of power p has variance 1 / 2p.
void pilot_tracker::update_clock(gr_complex derotation)
{
    // Radians for each subcarrier spacing, per unit of clock offset.
    const double slope = -2 * pi * d_elapsed / static_cast<double>(d_layout.fft_len);
    double gradient = 0;
    for (const pilot& p : d_pilots) {
        const double regressor = slope * (d_layout.frequency[p.subcarrier] - d_centroid);
        gradient += 2 * regressor * (p.innovation_sum * derotation).imag();
        d_drift_information += 2 * regressor * regressor * p.power;
    }
    const double correction = gradient / d_drift_information;
    d_drift += correction;
    // The common phase was that at the centroid, and a delay rotates about subcarrier 0.
    d_phase -= correction * slope * d_centroid;
}

void pilot_tracker::update_paths(gr_complex derotation)
{
    for (size_t path = 0; path < 4; path++) {
        gr_complex innovation = 0;
        for (const pilot& p : d_pilots)
            innovation += p.innovation[path];
        double& variance = d_path_variance[path];
        variance = 1 / (1 / (variance + path_wander) + 2 * d_path_power[path]);
        // Beyond a radian, a sine says nothing true of its angle.
        d_path_phase[path] +=
            std::clamp(2 * variance * (innovation * derotation).imag(), -1.0, 1.0);
        d_rotation[path] =
            std::polar(1.0F, static_cast<float>(d_phase + d_path_phase[path]));
    }
}

void pilot_tracker::data_gains(size_t antennas, gr_complex* out) const
{
    for (const size_t subcarrier : d_layout.data)
        for (size_t path = 0; path < 2 * antennas; path++)
            *out++ = d_gains[subcarrier][path] * d_rotation[path] * d_slope[subcarrier];
}

} // namespace gr::stbc::link
