// SPDX-License-Identifier: GPL-3.0-or-later
// Oversampled OFDM, against the plain waveform.
#include "qa/support/both_versions.h"
#include "qa/support/link_trial.h"

using namespace gr::stbc;

namespace {

//! The same noise in the signal's band, whatever the oversampling.
qa::link_log& hear_pattern(qa::link_log& log,
                           const waveform& form,
                           const char* points,
                           double snr_db,
                           size_t piece = SIZE_MAX)
{
    const double factor = form.oversample();
    radio_model model;
    model.gains = { 1, 1, 1, -1 };
    model.carrier_offset = 0.01 / factor;
    model.delays = { 0.3 };
    log.run(
        qa::through_radio(
            qa::pattern_frames(code("vblast", constellation(points)), form, qa::fec, 30),
            model,
            snr_db - 10 * std::log10(factor),
            1),
        piece);
    return log;
}

} // namespace

QA_TEST_BOTH_VERSIONS(oversampling, it_changes_only_the_units_of_what_is_reported)
{
    qa::link_log plain;
    hear_pattern(plain, "ofdm", "qam256", 36);
    for (const int factor : { 2, 3 }) {
        const waveform form("ofdm", factor);
        qa::link_log log(2, form), pieces(2, form);
        const link_stats stats = hear_pattern(log, form, "qam256", 36).receiver.stats();
        hear_pattern(pieces, form, "qam256", 36, 101);
        QA_CHECK(stats.frames_ok == 30 && stats.air_samples / factor + 1 -
                                                  plain.receiver.stats().air_samples <=
                                              2,
                 factor);
        double snr_db = 0;
        for (size_t i = 0; i < 30; i++) {
            snr_db += log.frames[i].channel.snr_db / 30;
            QA_NEAR(log.frames[i].carrier_offset, 0.01 / factor, 1e-5, factor);
            QA_NEAR(log.frames[i].start,
                    (plain.frames[i].start - 16 + 14) * factor + 16,
                    2 * factor,
                    factor);
            QA_CHECK(log.frames[i].carrier_offset == pieces.frames[i].carrier_offset,
                     factor);
        }
        QA_NEAR(snr_db, 36 - 10 * std::log10(factor), 0.5, factor);
    }
}

QA_TEST(oversampling, a_known_gap_loses_the_frame_that_it_is_in)
{
    const waveform form("ofdm", 4);
    const auto sent =
        qa::pattern_frames(code("vblast", constellation("qam16")), form, {}, 3);
    qa::link_log log(2, form);
    log.push(sent, 1000, 0, sent[0].size() / 2);
    log.receiver.mark_overflow();
    log.push(sent, 1000, sent[0].size() / 2 + 301);
    const link_stats stats = log.run({});
    QA_CHECK(stats.frames_ok == 2 && stats.frames_lost == 1 && stats.errors == 0,
             stats.frames_bad);
}

QA_LONG_TEST(oversampling, it_costs_under_a_fifth_of_a_db)
{
    const auto ber = [](int factor, double snr_db) {
        const waveform form("ofdm", factor);
        qa::link_log log(2, form);
        const link_stats stats =
            hear_pattern(log, form, "qam64", snr_db).receiver.stats();
        return 1.0 * stats.errors / stats.bits;
    };
    QA_CHECK(ber(2, 19.2) < ber(1, 19) && ber(4, 19.2) < ber(1, 19),
             ber(1, 19),
             " ",
             ber(2, 19.2),
             " ",
             ber(4, 19.2));
}
