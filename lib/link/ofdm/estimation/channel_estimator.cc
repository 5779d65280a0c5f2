// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/channel_estimator.h"
#include "link/interference/noise_fit.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

// A DC of 1 leaves about 2 N^2 of energy in the difference, and none when the carrier
// offset puts it on the empty subcarrier. Adding a thousandth of that to the divisor
// leaves DC alone just there, where it does no harm and noise would swamp its estimate.
constexpr float dc_regulariser = 0.002F;

//! Below this an antenna is silent, and a float could not hold the square of its weight.
constexpr float silence = 1e-36F;

// Noise alone gives each delay a power of 1 on each path. Four paths reach 20 once in
// 300,000, and eight pass 28 as rarely.
float least_path_power(Index paths)
{
    return std::max(20.0F, 12 + 2.0F * static_cast<float>(paths));
}
//! The taper's side lobes are 31 dB down, and must not pass for paths.
constexpr float side_lobe = 1e-3F;

//! The sum and the difference, over sqrt 2, of the gains in the pairs that `read` gives.
template <class Read>
std::pair<grid, grid> training_halves(const frame_layout& layout, Read read)
{
    static_assert(training_field.pairs == 2);
    const size_t place = layout.start_of(training_field);
    const grid first = measured_gains(read(place), layout.training[0]),
               second =
                   measured_gains(read(place + layout.pair_length()), layout.training[1]);
    return { (first + second) * std::sqrt(0.5F), (first - second) * std::sqrt(0.5F) };
}

//! The radians by which the second training pair leads the first.
double rotation_between(const grid_view& sum, const grid_view& difference)
{
    return std::arg(((sum - difference) * (sum + difference).conjugate()).sum());
}

// Phase noise rotates one training pair against the other, by some angle t. That puts
// j tan(t/2) times the sum into the difference. The pilots follow a phase that is common
// to the antennas, so that much is no noise.
gr_complex common_rotation(const grid& sums, const grid& differences)
{
    float quadrature = 0, power = 0;
    for (Index rx = 0; rx < sums.cols() / 2; rx++) {
        const auto sum = of_antenna(sums, rx), difference = of_antenna(differences, rx);
        const float own = sum.abs2().sum();
        // Each counts by its share of signal, whatever its level.
        if (const float all = own + difference.abs2().sum(); all > silence) {
            quadrature += (difference * sum.conjugate()).sum().imag() / all;
            power += own / all;
        }
    }
    return { 0, power > 0 ? quadrature / power : 0 };
}

} // namespace

channel_estimator::channel_estimator(const frame_layout& layout, pair_reader& reader)
    : d_layout(layout),
      d_reader(reader),
      d_smoother(layout),
      d_to_delays(static_cast<int>(layout.fft_len)),
      d_taper(layout.subcarriers())
{
    // Hann's, scaled so that unit noise on the subcarriers gives unit noise in delay.
    const double span = layout.frequency.back() + 1;
    for (Index i = 0; i < d_taper.size(); i++)
        d_taper[i] = static_cast<float>((1 + std::cos(pi * layout.frequency[i] / span)) /
                                        std::sqrt(3 * span));
}

void channel_estimator::measure_at(const sample_buffer& samples, frame_timing& timing)
{
    d_estimate.weight.resize(samples.antennas());
    for (Index rx = 0; rx < d_estimate.antennas(); rx++)
        d_estimate.weight[rx] = timing.ignored[rx] ? 0 : 1;
    d_reader.start(timing, d_estimate.weight);
    std::tie(d_sum, d_difference) = training_halves(
        d_layout, [&](size_t place) { return d_reader.read(samples, place); });
    const auto [dc_sum, dc_difference] = training_halves(
        d_layout, [&](size_t place) { return d_reader.dc_response(place); });
    const float dc_energy =
        dc_difference.abs2().sum() +
        dc_regulariser * static_cast<float>(d_layout.fft_len * d_layout.fft_len);
    for (Index rx = 0; rx < d_estimate.antennas(); rx++) {
        auto sum = of_antenna(d_sum, rx), difference = of_antenna(d_difference, rx);
        // A plain mean would take in the subcarrier that the offset has moved onto DC.
        const gr_complex dc = (difference * dc_difference.conjugate()).sum() / dc_energy;
        timing.dc[rx] += dc;
        sum -= dc * dc_sum;
        difference -= dc * dc_difference;
    }
    weigh_antennas();
    form_beams();
}

void channel_estimator::weigh_antennas()
{
    d_noise = d_difference - d_sum * common_rotation(d_sum, d_difference);
    for (Index rx = 0; rx < d_estimate.antennas(); rx++) {
        // The ceiling of 60 dB on SNR keeps a noiseless antenna from drowning the others.
        const float noise = std::max(of_antenna(d_noise, rx).abs2().mean(),
                                     0.5e-6F * of_antenna(d_sum, rx).abs2().mean());
        d_estimate.weight[rx] = noise > silence ? 1 / std::sqrt(noise) : 0;
        for (grid* values : { &d_sum, &d_difference, &d_noise })
            of_antenna(*values, rx) *= d_estimate.weight[rx];
    }
}

void channel_estimator::form_beams()
{
    // In beams, an antenna's own drift of phase can no longer be followed. So noise that
    // is this far down is left until the payload has been tracked.
    constexpr float harmless = 100;
    d_beams = {};
    if (d_sum.abs2().sum() / 2 > harmless * d_noise.abs2().sum())
        return;
    d_beams = fit_direction(d_noise);
    if (d_beams.empty())
        return;
    // The beams show the rotation far better, and that makes their null deeper.
    d_noise =
        d_difference - d_sum * common_rotation(in_beams(d_sum), in_beams(d_difference));
    d_beams = fit_direction(d_noise);
}

grid channel_estimator::in_beams(grid values) const
{
    d_beams.apply(values);
    return values;
}

// Interference grows with a path's power and its distance outside the prefix. Of the
// shifts that leave least, take the middle one.
int channel_estimator::best_shift()
{
    const size_t size = d_layout.fft_len;
    const Index half = d_layout.subcarriers() / 2;
    const int n = static_cast<int>(size), prefix = static_cast<int>(d_layout.prefix);
    Eigen::ArrayXf power = Eigen::ArrayXf::Zero(n);
    auto bins = Eigen::ArrayXcf::Map(d_to_delays.get_inbuf(), n);
    const grid sum = in_beams(d_sum);
    for (const auto& gains : sum.colwise()) {
        bins.setZero();
        bins.tail(half) = gains.head(half) * d_taper.head(half);
        bins.segment(1, half) = gains.tail(half) * d_taper.tail(half);
        // The empty middle subcarrier would echo at every delay, so fill it in from its
        // neighbours, which differ in phase by half a prefix of delay.
        const auto step = std::polar(1.0F, static_cast<float>(pi) / 4);
        bins[0] = (bins[1] * step + bins[n - 1] * std::conj(step)) / 2.0F;
        d_to_delays.execute();
        power += Eigen::ArrayXcf::Map(d_to_delays.get_outbuf(), n).abs2();
    }
    const float floor =
        std::max(least_path_power(d_sum.cols()), side_lobe * power.maxCoeff());
    // The taper widens a path by at least this much each way, which must not count
    // against it.
    constexpr int blur = 1;
    std::vector<float> cost(2 * d_layout.prefix + 1);
    for (int delay = prefix / 2 - n / 2; delay < prefix / 2 + n / 2; delay++) {
        const float p = power[static_cast<size_t>(delay) % size];
        for (int shift = -prefix; shift <= prefix && p > floor; shift++)
            cost[shift + prefix] +=
                p * static_cast<float>(std::max(
                        { 0, shift - delay - blur, delay - shift - prefix - blur }));
    }
    const auto first = std::min_element(cost.begin(), cost.end());
    const auto last =
        std::find_if(first, cost.end(), [&](float c) { return c > *first; }) - 1;
    return static_cast<int>((first - cost.begin()) + (last - first) / 2) - prefix;
}

frame_timing channel_estimator::measure(const sample_buffer& samples, frame_timing timing)
{
    measure_at(samples, timing);
    // The synchroniser's offset is only as good as the interferer let it be. What is left
    // would turn one slot of each codeword against the other.
    if (forms_beams())
        timing.offset += rotation_between(in_beams(d_sum), in_beams(d_difference)) /
                         (2 * pi * static_cast<double>(d_layout.pair_length()));
    if (const int shift = best_shift(); shift != 0 || forms_beams()) {
        timing.window += shift;
        measure_at(samples, timing);
    }
    d_reader.start(timing, d_estimate.weight, d_beams);
    d_estimate.noise = antenna_power(d_noise).rowwise().sum();
    d_estimate.signal =
        (antenna_power(d_sum) - antenna_power(d_noise)).colwise().mean() / 2;
    d_gains = in_beams(d_sum);
    d_smoother.smooth(d_gains);
    d_gains *= std::sqrt(0.5F);
    d_estimate.gains = d_gains;
    d_beams.undo(d_estimate.gains);
    return timing;
}

double channel_estimator::rotation(Index rx) const
{
    return rotation_between(of_antenna(d_sum, rx), of_antenna(d_difference, rx));
}

grid channel_estimator::sounding(size_t pair) const
{
    return in_beams((d_sum + d_difference * (pair == 0 ? 1.0F : -1.0F)) *
                    std::sqrt(0.5F));
}

} // namespace gr::stbc::link
