// SPDX-License-Identifier: GPL-3.0-or-later
// The radio simulator against what each fault does to a tone.
#include "core/channel/radio_simulator.h"
#include "qa/support/check.h"
#include "qa/support/link_trial.h"
#include <boost/math/special_functions/bessel.hpp>

using namespace gr::stbc;

namespace {

complex tone(double frequency, double time)
{
    return std::polar(1.0, 2 * pi * frequency * time);
}

qa::antenna_samples tones(double first, double second, size_t count)
{
    qa::antenna_samples samples;
    for (size_t n = 0; n < count; n++) {
        samples[0].emplace_back(tone(first, static_cast<double>(n)));
        samples[1].emplace_back(tone(second, static_cast<double>(n)));
    }
    return samples;
}

complex amplitude(const std::vector<gr_complex>& y, double frequency)
{
    complex sum = 0;
    for (size_t n = 100; n < 100100; n++)
        sum += complex(y[n]) * tone(-frequency, static_cast<double>(n)) / 1e5;
    return sum;
}

} // namespace

QA_TEST(radio, delays_skews_and_offsets_move_a_tone_as_they_should)
{
    for (const double ppm : { -20, 0, 20 }) {
        radio_model m;
        m.delays = { 0.3, 7.75 };
        m.gains = { 1, { 0, 1 }, 0.5F, -1, 0.2F, 0.1F, { 0, -0.3F }, 0.4F };
        m.tx_skew = 0.4;
        m.rx_skew = -1.5;
        m.clock_ppm = ppm;
        m.carrier_offset = 0.037;
        m.level = 0.5;
        m.dc = { 0.1F, -0.2F };
        const double f[] = { 0.4, -0.13 };
        const auto y = qa::through_radio(tones(f[0], f[1], 120000), m, 300, 1);
        for (size_t n = 100; n < 119000; n += 7)
            for (size_t rx = 0; rx < 2; rx++) {
                complex expected = 0;
                for (size_t i = 0; i < 4; i++) {
                    const size_t path = i / 2, tx = i % 2;
                    const double delay =
                        16 + m.delays[path] + (tx == 1 ? 0.4 : 0) + (rx == 0 ? 1.5 : 0);
                    expected +=
                        complex(m.gains[4 * path + 2 * rx + tx]) *
                        tone(f[tx], static_cast<double>(n) / (1 + ppm * 1e-6) - delay);
                }
                expected =
                    0.5 * expected * tone(m.carrier_offset, static_cast<double>(n)) +
                    complex(m.dc);
                QA_NEAR(complex(y[rx][n]), expected, 3e-3, ppm, " ppm, sample ", n);
            }
    }
}

QA_TEST(radio, noise_phase_noise_and_image_have_their_sizes)
{
    const auto sent = tones(0.1, 0, 101000);
    radio_model m;
    m.gains = { 1, 0, 0, 0 };
    m.input_power = 2;
    QA_NEAR(ops::energy(qa::through_radio(sent, m, 10, 1)[1].data(), 100000) / 1e5,
            0.2,
            0.003,
            "noise");

    m.iq_gain_db = 0.5;
    m.iq_phase_deg = 3;
    auto y = qa::through_radio(sent, m, 300, 1)[0];
    const complex skewed = std::polar(std::pow(10, 0.025), 3 * pi / 180);
    QA_NEAR(std::abs(amplitude(y, -0.1) / amplitude(y, 0.1)),
            std::abs((1.0 - skewed) / (1.0 + skewed)),
            1e-4,
            "image");

    m.iq_gain_db = m.iq_phase_deg = 0;
    m.phase_noise_deg = 5;
    y = qa::through_radio(tones(0, 0, 1000000), m, 300, 1)[0];
    double variance = 0;
    for (size_t n = 100; n < 1000000; n++)
        variance += std::pow(std::arg(y[n]) * 180 / pi, 2) / 1e6;
    QA_NEAR(std::sqrt(variance), 5, 0.25, "phase noise");
}

QA_TEST(radio, each_of_four_antennas_has_its_own_gains_and_oscillator)
{
    constexpr size_t count = 400000;
    radio_model m;
    m.gains = { 1, 0, 2, 0, 3, 0, 4, 0 };
    m.phase_noise_deg = 5;
    const auto sent = tones(0, 0, count);
    Eigen::ArrayXXcf y(count, 4);
    gr_complex* const out[] = { &y(0, 0), &y(0, 1), &y(0, 2), &y(0, 3) };
    radio_simulator(m, 4, 1).run(
        { sent[0].data(), sent[1].data() }, count, out, count, 300);
    const Eigen::MatrixXd degrees =
        y.bottomRows(count - 100).arg().cast<double>() * 180 / pi;
    const Eigen::Matrix4d covariance = degrees.transpose() * degrees / count;
    // All share the transmitter's half of the variance.
    for (int rx = 0; rx < 4; rx++) {
        QA_NEAR(std::abs(y(count - 1, rx)), rx + 1.0, 0.01, rx);
        for (int other = 0; other < 4; other++)
            QA_NEAR(covariance(rx, other), rx == other ? 25 : 12.5, 3.5, rx, other);
    }
}

QA_TEST(radio, rayleigh_paths_have_unit_power_and_the_jakes_correlation)
{
    radio_model m;
    m.delays = { 0, 3 };
    m.powers_db = { 10, 7 };
    m.doppler = 1e-3;
    const auto y = qa::through_radio(tones(0, 0, 2000000), m, 300, 1)[0];
    for (const size_t lag : { 0, 200, 383, 610 })
        QA_NEAR(complex(ops::correlate(&y[lag], y.data(), 1990000)) / (2 * 1.99e6),
                boost::math::cyl_bessel_j(0, 2 * pi * 1e-3 * static_cast<double>(lag)),
                0.08,
                lag);
}

QA_TEST(radio, tones_bursts_and_a_recording_have_their_powers_and_places)
{
    radio_model quiet;
    quiet.gains = { 0, 0, 0, 0 };
    quiet.input_power = 4;
    const auto heard = [](const radio_model& m) {
        return qa::through_radio(tones(0, 0, 101000), m, 300, 1);
    };

    radio_model m = quiet;
    m.tones = { { 0.123, -20 }, { -0.49, 0 } };
    for (const auto& y : heard(m)) {
        QA_NEAR(std::abs(amplitude(y, 0.123)), 0.2, 1e-4, "");
        QA_NEAR(std::abs(amplitude(y, -0.49)), 2, 1e-4, "");
    }

    m = quiet;
    m.burst_db = 10;
    m.burst_length = 30000;
    m.burst_period = 70000;
    auto y = heard(m)[1];
    QA_NEAR(ops::energy(&y[70000], 30000) / 30000, 40, 1, "a burst");
    QA_NEAR(ops::energy(&y[30000], 40000), 0, 1e-9, "between bursts");

    m = quiet;
    m.interference = { 0, 0, 0, 7 };
    y = heard(m)[0];
    QA_CHECK(std::abs(std::abs(y[99999]) - 4) < 1e-5 && std::abs(y[99998]) < 1e-5,
             y[99999]);

    m.interference = { 0 };
    QA_THROWS(heard(m), "not all zeros");
}

QA_TEST(radio, gain_steps_and_rooms_change_on_their_sample)
{
    radio_model m;
    m.gains = { 1, 0, 0, 0, -3, 0, 0, 0 };
    m.room_length = 1001;
    m.gain_step_db = 20;
    m.gain_step_period = 777;
    const auto y = qa::through_radio(tones(0, 0, 5000), m, 300, 1)[0];
    for (size_t n = 100; n < 5000; n++)
        QA_NEAR(y[n].real(),
                ((n - 16) / 1001 % 2 == 0 ? 1 : -3) * (n / 777 % 2 == 0 ? 1 : 10),
                0.01,
                n);
}

// A tone shows any sample that is skipped, repeated or forgotten.
QA_TEST(radio, another_model_takes_over_in_mid_stream)
{
    constexpr double frequency = 0.13;
    const auto x = tones(frequency, 0, 9000);
    radio_model before, after;
    before.gains = { 1, 0 };
    before.clock_ppm = 200;
    after.gains = { 2, 0 };
    after.delays = { 3.5 };
    after.clock_ppm = -100;
    for (const size_t change : { 0, 4992, 5001 }) {
        std::vector<gr_complex> y(8000);
        radio_simulator first(before, 1, 1), second(after, 1, 1);
        gr_complex* out = y.data();
        const size_t taken =
            first.run({ x[0].data(), x[1].data() }, 9000, &out, change, 300).consumed;
        second.take_over(first);
        out += change;
        second.run(
            { &x[0][taken], &x[1][taken] }, 9000 - taken, &out, 8000 - change, 300);
        for (size_t n = std::max<size_t>(change, 40); n < y.size(); n++) {
            const double time = change / (1 + 200e-6) + (n - change) / (1 - 100e-6);
            QA_NEAR(std::abs(complex(y[n]) - 2.0 * tone(frequency, time - 19.5)),
                    0,
                    0.01,
                    change,
                    " ",
                    n);
        }
    }
}
