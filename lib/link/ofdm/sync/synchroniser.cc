// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/sync/synchroniser.h"
#include "link/ofdm/ofdm_modulator.h"
#include <numeric>

namespace gr::stbc::link {
namespace {

// A candidate lies up to a period into its sync field, and paths and skews add to that.
// So the training is sought this many periods either side of where it is expected.
constexpr size_t doubt = 3;
constexpr size_t first_tried = preamble_detector::to_training - doubt;
constexpr size_t training_periods = frame_layout::periods_per_pair * training_field.pairs;
//! Periods in a transform, which holds the training at every lag that is tried.
constexpr size_t transformed = training_periods + 2 * doubt;

// A score is the share of an antenna's energy that the training explains, beyond what
// chance explains, summed over antennas. A frame at an SNR of s scores s / (1 + s) on
// each.
//
// Each lag of each template explains 1/260 of noise that fills the used subcarriers, and
// a score takes 17 lags of two templates. With 128 subcarriers both figures double.
constexpr double chance = 0.13;
//! Noise scores with a deviation near 0.03, so this is 7 of them. It is -9 dB on two
//! antennas.
constexpr double convincing = 0.22;
//! A wrong whole number of cycles moves the subcarriers onto others, and scores as noise
//! does.
constexpr double beyond_doubt = 0.5;
//! The share of one lag that noise never reaches: 26 times its mean.
constexpr double clear_path = 0.1;

//! The carrier offset is sought to +-1/16 cycle a sample, which is this much a period.
int most_cycles(const frame_layout& layout)
{
    return static_cast<int>(layout.period() / 16);
}

//! Takes out of each column what the earlier ones predict of it.
void form_beams(Eigen::Ref<Eigen::MatrixXcf> samples)
{
    for (Index j = 0; j < samples.cols(); j++)
        if (const float energy = samples.col(j).squaredNorm(); energy > 1e-30F)
            for (Index i = j + 1; i < samples.cols(); i++)
                samples.col(i) -=
                    samples.col(j) * (samples.col(j).dot(samples.col(i)) / energy);
}

} // namespace

synchroniser::synchroniser(const frame_layout& layout, size_t antennas)
    : d_layout(layout),
      d_antennas(antennas),
      d_size(transformed * layout.period()),
      d_forward(static_cast<int>(d_size)),
      d_inverse(static_cast<int>(d_size)),
      d_spectra(antennas, ops::buffer(2 * d_size)),
      d_profile(2 * doubt * layout.period()),
      d_window(d_size, antennas)
{
    const size_t length = layout.length_of(training_field);
    const ofdm_modulator modulator(static_cast<int>(layout.fft_len),
                                   1 / std::sqrt(static_cast<float>(length)) /
                                       static_cast<float>(d_size));
    for (size_t tx = 0; tx < 2; tx++) {
        std::fill_n(d_forward.get_inbuf(), d_size, 0);
        std::copy_n(&modulator.preamble()[tx][layout.start_of(training_field)],
                    length,
                    d_forward.get_inbuf());
        d_forward.execute();
        d_templates[tx].assign(d_forward.get_outbuf(), d_forward.get_outbuf() + d_size);
    }
}

synchroniser::match synchroniser::correlate(int cycles)
{
    const size_t shift = transformed * static_cast<size_t>(cycles) % d_size,
                 width = d_layout.prefix + 1;
    std::fill(d_profile.begin(), d_profile.end(), 0);
    double expected = 0;
    size_t earliest = d_profile.size(), latest = 0;
    for (size_t rx = 0; rx < d_antennas; rx++) {
        double strongest = clear_path;
        std::optional<size_t> place;
        expected += d_weight[rx] > 0 ? chance : 0;
        for (const ops::buffer& training : d_templates) {
            ops::multiply_conjugate(
                d_inverse.get_inbuf(), &d_spectra[rx][shift], training.data(), d_size);
            d_inverse.execute();
            const gr_complex* correlation = d_inverse.get_outbuf();
            for (size_t lag = 0; lag < d_profile.size(); lag++) {
                const double share = std::norm(correlation[lag]) * d_weight[rx];
                d_profile[lag] += share;
                if (share > strongest) {
                    strongest = share;
                    place = lag;
                }
            }
        }
        earliest = std::min(earliest, place.value_or(earliest));
        latest = std::max(latest, place.value_or(latest));
    }
    // The stretch of one prefix that holds the most energy, and that energy's centre.
    double held = std::accumulate(&d_profile[0], &d_profile[width], 0.0), most = held;
    size_t start = 0;
    for (size_t lag = width; lag < d_profile.size(); lag++) {
        held += d_profile[lag] - d_profile[lag - width];
        if (held > most) {
            most = held;
            start = lag - width + 1;
        }
    }
    double moment = 0;
    for (size_t i = 0; i < width; i++)
        moment += static_cast<double>(i) * d_profile[start + i];
    return { most - expected,
             start + (most > 0 ? static_cast<size_t>(std::lround(moment / most)) : 0),
             cycles,
             latest - std::min(earliest, latest) };
}

std::optional<frame_timing>
synchroniser::confirm(const sample_buffer& samples,
                      const preamble_detector::candidate& candidate)
{
    const size_t period = d_layout.period();
    const uint64_t first = candidate.position + first_tried * period;
    frame_timing timing{};
    timing.ignored = candidate.ignored;
    for (size_t rx = 0; rx < d_antennas; rx++)
        timing.dc[rx] =
            remove_mean(d_window.col(rx).data(), samples.at(rx, first), d_size);
    if (candidate.in_beams)
        form_beams(d_window);
    for (size_t rx = 0; rx < d_antennas; rx++) {
        const gr_complex* own = d_window.col(rx).data();
        // That of the training's periods. If the middle is silent and a burst begins
        // or ends at an edge, the middle alone would make a chance match look convincing.
        const double middle =
            ops::energy(own + doubt * period, (training_periods - 1) * period) *
            training_periods / (training_periods - 1);
        const double energy = std::max(middle, ops::energy(own, d_size) - middle);
        d_weight[rx] = energy > 0 && !timing.ignored[rx] ? 1 / energy : 0;
        ops::rotate(d_forward.get_inbuf(),
                    own,
                    0,
                    -candidate.rotation / static_cast<double>(period),
                    d_size);
        d_forward.execute();
        for (const size_t copy : { size_t{ 0 }, d_size })
            std::copy_n(d_forward.get_outbuf(), d_size, &d_spectra[rx][copy]);
    }

    match best = correlate(d_last_cycles);
    const int range = most_cycles(d_layout);
    for (int cycles = -range; cycles <= range && best.score < beyond_doubt; cycles++)
        if (cycles != d_last_cycles)
            best = std::max(best, correlate(cycles), [](const match& a, const match& b) {
                return a.score < b.score;
            });
    // The deviation of noise's score grows with the root of the antennas.
    const auto heard = static_cast<double>(
        max_antennas - std::count(d_weight.begin(), d_weight.end(), 0));
    if (best.score < convincing * std::sqrt(std::max(heard / 2, 1.0)))
        return std::nullopt;
    d_last_cycles = best.cycles;
    timing.skew = best.skew;
    timing.window = first + best.lag + d_layout.prefix / 2;
    timing.offset = (candidate.rotation + best.cycles) / static_cast<double>(period);
    timing.offset = refine_offset(samples, timing, candidate.in_beams);
    return timing;
}

// Over the part of the sync field that no path's edge disturbs, at twice the lag.
double synchroniser::refine_offset(const sample_buffer& samples,
                                   const frame_timing& timing,
                                   bool in_beams)
{
    const size_t lag = d_layout.fft_len, count = lag;
    const uint64_t first =
        timing.window - d_layout.start_of(training_field) + d_layout.prefix / 2;
    for (size_t rx = 0; rx < d_antennas; rx++)
        for (const size_t later : { size_t{ 0 }, lag })
            remove_mean(
                d_window.col(rx).data() + later, samples.at(rx, first + later), count);
    if (in_beams)
        form_beams(d_window.topRows(2 * count));
    complex product = 0;
    for (size_t rx = 0; rx < d_antennas; rx++) {
        const gr_complex *early = d_window.col(rx).data(), *late = early + count;
        const complex own = ops::correlate(late, early, count);
        // What does not repeat is noise, and weighs against the antenna. The 1.0001
        // caps its SNR at 40 dB, so that a perfect repeat does not divide by zero.
        const double energy = ops::energy(early, 2 * count) / 2;
        if (energy > 0 && !timing.ignored[rx])
            product += own * std::abs(own) / (energy * (1.0001 * energy - std::abs(own)));
    }
    const double rotation = 2 * pi * static_cast<double>(lag);
    return timing.offset +
           std::arg(product * std::polar(1.0, -rotation * timing.offset)) / rotation;
}

} // namespace gr::stbc::link
