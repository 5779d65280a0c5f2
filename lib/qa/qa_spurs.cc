// SPDX-License-Identifier: GPL-3.0-or-later
// Finding and cancelling steady tones.
#include "link/interference/spur_watch.h"
#include "qa/support/check.h"
#include "qa/support/gaussian.h"
#include "qa/support/link_trial.h"

using namespace gr::stbc;
using namespace gr::stbc::link;

namespace {

constexpr size_t window = spur_search::window;

gr_complex tone_at(double frequency, double amplitude, size_t position, double drift = 0)
{
    const auto n = static_cast<double>(position);
    return gr_complex(std::polar(amplitude, 2 * pi * (frequency + drift * n / 2) * n));
}

void append(sample_buffer& samples,
            const std::vector<gr_complex>& values,
            size_t first,
            size_t count)
{
    const gr_complex* const in[] = { &values[first] };
    samples.append(in, 0, count);
}

} // namespace

QA_TEST(spurs, the_search_finds_a_tone_under_noise_and_nothing_in_noise_or_dc)
{
    qa::gaussian noise;
    spur_search search;
    for (int trial = 0; trial < 300; trial++) {
        const double frequency = (trial - 149.5) / 301,
                     amplitude = trial % 2 == 0 ? 0.3 : 0;
        std::vector<gr_complex> values(window);
        for (size_t i = 0; i < window; i++)
            values[i] = noise() + 100.0F + tone_at(frequency, amplitude, i);
        sample_buffer samples(1);
        append(samples, values, 0, window);
        const auto found = search.find(samples, sample_buffer::origin);
        QA_CHECK(found.has_value() == (amplitude > 0), trial);
        if (found) {
            QA_NEAR(found->frequency, frequency, 0.25 / window, "");
            QA_NEAR(std::abs(found->amplitude[0]), 0.3, 0.06, "");
            QA_NEAR(found->share, 0.09 / 1.09, 0.03, "");
        }
    }
}

QA_TEST(spurs, the_canceller_follows_a_drifting_tone_and_lets_go_when_it_ends)
{
    qa::gaussian noise;
    constexpr size_t ends = 30 * window, length = 50 * window;
    std::vector<gr_complex> wanted(length), values(length), whole;
    for (size_t i = 0; i < length; i++) {
        wanted[i] = noise() + 30.0F;
        values[i] = wanted[i] + tone_at(0.0123, i < ends ? 2 : 0, i, 3e-11);
    }
    for (const size_t piece : { window, size_t{ 37 } }) {
        sample_buffer samples(1);
        spur_canceller canceller;
        append(samples, values, 0, window);
        canceller.clean(samples);
        const spur found = spur_search().find(samples, sample_buffer::origin).value();
        QA_CHECK(canceller.adopt(samples, found) && !canceller.adopt(samples, found), "");
        for (size_t at = window; at < length; at += piece) {
            append(samples, values, at, std::min(piece, length - at));
            canceller.clean(samples);
        }
        const gr_complex* cleaned = samples.at(0, sample_buffer::origin);
        double left = 0;
        for (size_t i = 0; i < ends; i++)
            left += std::norm(cleaned[i] - wanted[i]) / ends;
        QA_CHECK(left < 2e-3, left);
        QA_CHECK(!canceller.strongest(), "it has gone");
        if (whole.empty())
            whole.assign(cleaned, cleaned + length);
        QA_CHECK(std::equal(whole.begin(), whole.end(), cleaned), "pieces of ", piece);
    }
}

QA_TEST(spurs, the_noise_profile_names_a_weak_spur_between_subcarriers)
{
    const frame_layout layout(64);
    channel_estimate estimate{ Eigen::ArrayXf::Ones(2),
                               grid::Constant(52, 4, 30),
                               Eigen::ArrayXf::Constant(52, 2) };
    noise_profile quiet(layout), noisy(layout);
    for (int frame = 0; frame < 4; frame++)
        quiet.add(estimate);
    for (size_t subcarrier = 0; subcarrier < 52; subcarrier++) {
        const double angle = pi * (layout.frequency[subcarrier] - 10.3);
        estimate.noise[subcarrier] +=
            static_cast<float>(93.6 * std::pow(std::sin(angle) / angle, 2));
    }
    for (int frame = 0; frame < 4; frame++)
        noisy.add(estimate);
    QA_NEAR(noisy.spur(0.01).value().frequency, 0.01 + 10.3 / 64, 0.01 / 64, "");
    QA_NEAR(noisy.spur(0.01).value().power_db, -30, 0.2, "");
    QA_CHECK(!quiet.spur(0) && quiet.relative().isOnes(0), "");
    QA_CHECK(quiet.rules_out(10.3 / 64, 93.6) && !noisy.rules_out(10.3 / 64, 93.6), "");
    QA_CHECK(!quiet.rules_out(30.0 / 64, 93.6),
             "no subcarrier would show one in the guard band");
}

QA_TEST(spurs, a_first_frame_that_a_spur_spoilt_is_read_again)
{
    // The first search comes during a frame of 16 points, and after one of 64.
    for (const char* points : { "qam16", "qam64" }) {
        frame_writer writer(
            code("rgy", constellation(points)), "ofdm", 0.7, find_fec("5/6"));
        qa::antenna_samples sent;
        for (int i = 0; i < 4; i++)
            qa::append(sent,
                       writer.write(frame_kind::pattern, std::vector<uint8_t>(1500)));
        radio_model model;
        model.gains = { 1, 1, 1, -1 };
        model.tones = { { 0.1, -10 } };
        const auto heard = qa::through_radio(sent, model, 35, 1);
        for (const size_t piece : { SIZE_MAX, size_t{ 1 } }) {
            qa::link_log log;
            const link_stats& stats = log.run(heard, piece);
            QA_CHECK(stats.frames_ok == 4 && stats.frames_bad == 0, points);
        }
    }
}

QA_TEST(spurs, frames_that_a_spur_hid_are_found_however_the_stream_is_cut)
{
    frame_writer writer(code("alamouti", constellation("qam4")), "ofdm", 0.7);
    qa::antenna_samples sent;
    for (int i = 0; i < 30; i++)
        qa::append(sent, writer.write(frame_kind::pattern, std::vector<uint8_t>(30)));
    radio_model model;
    model.gains = { 1, 1, 1, -1 };
    model.tones = { { 29.6 / 64, 20 }, { -0.47, 6 } };
    const auto heard = qa::through_radio(sent, model, 30, 1);
    for (const size_t piece : { SIZE_MAX, size_t{ 1 }, size_t{ 1000 } }) {
        qa::link_log log;
        const link_stats& stats = log.run(heard, piece);
        QA_CHECK(stats.frames_ok == 30 && stats.duplicates == 0, stats.frames_ok);
        QA_NEAR(stats.spur_frequency, 29.6 / 64, 1e-5, "");
        QA_NEAR(stats.spur_db, 20, 0.5, "");
    }
}

QA_TEST(spurs, one_that_begins_on_a_working_link_is_soon_cancelled)
{
    frame_writer writer(code("rgy", constellation("qam16")), "ofdm", 0.7);
    qa::antenna_samples sent;
    // Too few for the search that comes in any case.
    for (int i = 0; i < 25; i++)
        qa::append(sent, writer.write(frame_kind::pattern, std::vector<uint8_t>(1500)));
    radio_model model;
    model.gains = { 1, 1, 1, -1 };
    auto heard = qa::through_radio(sent, model, 35, 1);
    // It is 10 dB below the signal, where it spoils payloads but no header.
    for (auto& antenna : heard)
        for (size_t i = 20000; i < antenna.size(); i++)
            antenna[i] += tone_at(0.1, 0.078, i);
    qa::link_log log;
    const link_stats stats = log.run(heard);
    QA_CHECK(stats.frames_bad > 0 && stats.frames_ok >= 18 && stats.bad_headers == 0,
             stats.frames_ok);
    QA_CHECK(log.frames.back().intact, "");
}
