// SPDX-License-Identifier: GPL-3.0-or-later
// What is a single carrier's own. qa_link.cc runs it through the link's faults too.
#include "link/single_carrier/layout.h"
#include "qa/support/check.h"
#include "qa/support/flat_trial.h"

using namespace gr::stbc;

QA_TEST(single_carrier, the_head_and_pilots_take_at_most_15_percent_of_1500_bytes)
{
    const gr::stbc::link::frame_format format("single-carrier");
    for (const char* rate : { "none", "1/2", "2/3", "3/4", "5/6" })
        for (size_t bits = 2; bits <= 32; bits += 2) {
            const auto shape =
                format.shape(format.header(gr::stbc::link::frame_kind::data,
                                           1500,
                                           gr::stbc::link::find_fec(rate)),
                             bits);
            QA_CHECK(
                2.0 * shape.codewords >= 0.85 * shape.length, bits, " bits at ", rate);
        }
}

QA_TEST(single_carrier, known_symbols_are_orthogonal_and_the_preamble_has_no_dc)
{
    codeword_encoder encoder(gr::stbc::link::header_code());
    const auto x = gr::stbc::link::single_carrier::head_symbols({}, 2, encoder);
    for (const Eigen::Index count : { 16, 48, 96, 144 }) {
        const auto some = x.topRows(count);
        QA_NEAR(std::abs((some.col(0) * some.col(1).conjugate()).sum()), 0, 1e-4, count);
        QA_NEAR(some.col(1).abs2().mean(), 0.5, 1e-5, count);
    }
    QA_NEAR(x.topRows(16).colwise().sum().abs2().sum(), 0, 1e-6, "");
}

QA_LONG_TEST(single_carrier, it_is_within_1_db_of_an_ideal_receiver_with_every_fault)
{
    const radio_model air = qa::faulty_flat_air(2);
    for (const auto& [points, rate, snr_db] :
         { std::tuple("qam4", "none", 14.0), { "qam16", "3/4", 17.0 } }) {
        const code c("rgy", constellation(points));
        const auto fec = gr::stbc::link::find_fec(rate);
        const double ideal =
            qa::compare_flat_with_ideal(c, fec, air, snr_db, 150).ideal_ber;
        const auto real = qa::compare_flat_with_ideal(c, fec, air, snr_db + 1, 150);
        QA_CHECK(ideal > 1e-3 && real.link_ber < ideal &&
                     real.link_ber >= real.ideal_ber && real.lost == 0,
                 points,
                 ": ",
                 real.link_ber,
                 " against ",
                 ideal,
                 ", lost ",
                 real.lost);
    }
}

QA_TEST(single_carrier, an_echo_is_counted_as_noise_and_named_and_other_noise_is_not)
{
    const waveform form("single-carrier");
    const auto sent =
        qa::pattern_frames(code("alamouti", constellation("qam4")), form, 0U, 10);
    const auto hear = [&](const radio_model& model, double snr_db) {
        return qa::link_log(2, form).run(qa::through_radio(sent, model, snr_db, 1));
    };
    for (const double echo_db : { -25, -12, -3 })
        for (const double delay : { 2, 7, 16 }) {
            const auto size = static_cast<float>(std::pow(10, echo_db / 20));
            radio_model model;
            model.delays = { 0, delay };
            model.gains = { 1, 1, 1, -1, size, -size, { 0, size }, { 0, size } };
            const link_stats stats = hear(model, 40);
            QA_NEAR(stats.echo_db, echo_db, 2, delay);
            // Over the whole band, noise is twice a symbol's.
            QA_NEAR(stats.snr_db, -echo_db - 3, 3, delay);
            QA_CHECK(stats.frames_ok == 10 || echo_db > -6, echo_db, " ", delay);
        }
    radio_model flat = qa::faulty_flat_air(2);
    for (const double snr_db : { 3, 15, 30, 70 })
        QA_CHECK(std::isnan(hear(flat, snr_db).echo_db), snr_db);
    flat.amplifier = amplifier_model("rapp:3");
    flat.backoff_db = 2;
    QA_CHECK(std::isnan(hear(flat, 50).echo_db), "an amplifier's distortion");
}

QA_TEST(single_carrier, noise_a_tone_and_ofdm_give_no_header)
{
    radio_model model;
    model.tones = { { 0.11, 0 } };
    const auto ofdm = qa::pattern_frames(
        code("rgy", constellation("qam16")), "ofdm", {}, qa::trials(100));
    for (const double snr_db : { -30, 30 }) {
        const link_stats stats = qa::link_log(2, "single-carrier")
                                     .run(qa::through_radio(ofdm, model, snr_db, 1));
        QA_CHECK(stats.bad_headers == 0 && std::isnan(stats.snr_db), stats.bad_headers);
    }
}

QA_TEST(single_carrier, settings_that_it_lacks_are_refused)
{
    QA_THROWS(waveform("single-carrier", 1), "from 2 to 16");
    QA_THROWS(waveform("single-carrier", 2, 128), "no fft_len");
    QA_THROWS(waveform("ofdm", 2, 64, 0.5), "no rolloff");
    QA_THROWS(waveform("fsk"), "choose from ofdm, single-carrier");
}

// Such frames are often found a step early, and are long enough to outlast a
// sample_buffer's room.
QA_TEST(single_carrier, faint_frames_at_the_highest_oversampling_keep_their_samples)
{
    const waveform form("single-carrier", 16, 64, 0.1);
    const size_t frames = qa::is_hurried() ? 3 : 12;
    const auto sent =
        qa::pattern_frames(code("alamouti", constellation("qam16")), form, 0U, frames);
    radio_model model;
    model.gains = { 1, 1, 1, -1 };
    model.rx_skew = 16;
    QA_CHECK(qa::link_log(2, form).run(qa::through_radio(sent, model, -5, 1)).frames_ok ==
                 frames,
             "");
}
