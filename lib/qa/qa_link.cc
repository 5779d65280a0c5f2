// SPDX-License-Identifier: GPL-3.0-or-later
// The link, from frame_writer through radio_simulator to frame_receiver.
#include "qa/support/both_versions.h"
#include "qa/support/link_trial.h"
#include <algorithm>
#include <random>

using namespace gr::stbc;
using gr::stbc::link::frame_kind;
using qa::fec;

namespace {

waveform tested() { return qa::waveform_name; }

waveform other_size()
{
    return tested().is_ofdm() ? qa::ofdm(128) : waveform("single-carrier", 3, 64, 0.35);
}

//! The samples by which a single carrier's pulses are delayed, and for which they matter.
size_t pulse_delay() { return tested().is_ofdm() ? 0 : 24; }

const code& usual()
{
    static const code c("rgy", constellation("grid-apsk16"));
    return c;
}

//! Random payloads, back to back after `lead` zeros.
struct burst {
    burst(const code& c,
          const std::vector<size_t>& lengths,
          const waveform& form = tested(),
          size_t lead = 0)
        : samples{ std::vector<gr_complex>(lead), std::vector<gr_complex>(lead) }
    {
        std::mt19937 random(5);
        gr::stbc::link::frame_writer writer(c, form, 0.7, fec);
        for (const size_t length : lengths) {
            auto& payload = payloads.emplace_back(length);
            std::generate(payload.begin(), payload.end(), random);
            starts.push_back(samples[0].size() + pulse_delay());
            qa::append(samples, writer.write(frame_kind::data, payload));
        }
        starts.push_back(samples[0].size() + pulse_delay());
        if (!form.is_ofdm())
            qa::append(samples, writer.flush());
    }

    //! The numbers of the frames that did not come out right.
    std::vector<size_t> missing(const qa::link_log& log) const
    {
        std::vector<size_t> numbers;
        for (size_t i = 0; i < payloads.size(); i++)
            if (std::count_if(log.frames.begin(), log.frames.end(), [&](const auto& f) {
                    return f.intact && f.header.sequence == i && f.payload == payloads[i];
                }) != 1)
                numbers.push_back(i);
        return numbers;
    }

    qa::antenna_samples samples;
    std::vector<std::vector<uint8_t>> payloads;
    std::vector<size_t> starts;
};

struct tested_log : qa::link_log {
    explicit tested_log(int antennas = 2, const std::vector<code>& codes = {})
        : link_log(antennas, tested(), codes)
    {
    }
};

radio_model clear_air()
{
    radio_model model;
    model.gains = { 1, 1, 1, -1 };
    return model;
}

//! Every fault at once, at random within the stated limits.
radio_model rough_air(std::mt19937& random, const waveform& form)
{
    std::uniform_real_distribution<double> uniform(-1, 1);
    const auto extreme = [&] { return std::clamp(1.5 * uniform(random), -1.0, 1.0); };
    const auto phasor = [&](double size) {
        return gr_complex(std::polar(size, pi * uniform(random)));
    };
    radio_model model;
    model.tx_skew = 2 * uniform(random);
    model.rx_skew = uniform(random);
    const double spread =
        (form.fft_len() / 4.0 - std::abs(model.tx_skew) - std::abs(model.rx_skew)) *
        std::abs(extreme());
    const double start = std::abs(uniform(random));
    model.delays = { start, start + spread * std::abs(uniform(random)), start + spread };
    // A strong path with orthogonal columns and two weak ones: well conditioned on every
    // subcarrier.
    const size_t strong = random() % 3;
    for (size_t path = 0; path < 3; path++) {
        const gr_complex a = phasor(1), b = phasor(1);
        for (const gr_complex& gain : { a, b, -std::conj(b), std::conj(a) })
            model.gains.push_back(path == strong ? gain : phasor(0.2));
    }
    model.carrier_offset = 0.06 * extreme();
    model.clock_ppm = 20 * extreme();
    if (!form.is_ofdm()) {
        model.delays = { start };
        std::copy_n(&model.gains[4 * strong], 4, model.gains.begin());
        model.gains.resize(4);
        model.tx_skew *= 0.05 * form.oversample();
        model.carrier_offset *= 1.4 / form.oversample();
        model.clock_ppm *= 5;
    }
    model.level = std::pow(100, extreme() - 1);
    model.dc = phasor(random() % 2 == 0 ? 0.05 : model.level * 0.1);
    return model;
}

} // namespace

QA_TEST_ALL_VERSIONS(link, every_code_and_constellation_is_learnt_from_the_header)
{
    for (const waveform& form : { tested(), other_size() }) {
        if (!qa::in_full() && form.bins() == 3)
            continue;
        qa::link_log log(2, form);
        for (const auto& points : constellation::names())
            for (const auto& name : code::names()) {
                const burst b(code(name, constellation(points)), { 0, 1, 301 }, form);
                log.frames.clear();
                log.run(qa::through_radio(b.samples, clear_air(), 70, 1));
                QA_CHECK(b.missing(log).empty(), name, " ", points, " ", form.bins());
            }
    }
}

QA_TEST_ALL_VERSIONS(link, no_frame_is_lost_at_35_db_with_every_fault)
{
    std::mt19937 random(1);
    for (size_t trial = 0; trial < qa::trials(600); trial++) {
        const waveform form = trial % 3 == 0 ? other_size() : tested();
        const radio_model model = rough_air(random, form);
        const burst b(usual(), { 1500, 20, 4096, 300 }, form, random() % 3000);
        qa::link_log log(2, form);
        log.run(qa::through_radio(b.samples, model, 35, trial + 1));
        QA_CHECK(b.missing(log).empty(),
                 "trial ",
                 trial,
                 " offset ",
                 model.carrier_offset,
                 " spread ",
                 model.delays.back());
        for (const auto& frame : log.frames)
            QA_NEAR(frame.carrier_offset, model.carrier_offset, 1e-4, "trial ", trial);
    }
}

QA_TEST_ALL_VERSIONS(link, the_longest_frame_follows_the_clock)
{
    for (const double ppm : { -100, -20, 20, 100 }) {
        radio_model model = clear_air();
        model.clock_ppm = ppm;
        const burst b(code("alamouti", constellation("bpsk")), { 4096, 4096 });
        tested_log log;
        log.run(qa::through_radio(b.samples, model, 20, 1));
        QA_CHECK(b.missing(log).empty(), ppm);
        QA_NEAR(1e6 * log.frames[1].clock_offset, ppm, 1, "");
    }
}

QA_TEST_ALL_VERSIONS(link, a_usrps_phase_noise_image_and_some_doppler_cost_no_frame)
{
    radio_model model = clear_air();
    model.phase_noise_deg = 1.5;
    model.iq_gain_db = 0.2;
    model.iq_phase_deg = 1.5;
    model.carrier_offset = 0.01;
    const burst b(usual(), std::vector<size_t>(100, 1500));
    QA_CHECK(tested_log().run(qa::through_radio(b.samples, model, 35, 1)).frames_ok ==
                 100,
             "");

    model.gains.clear();
    model.delays = { 0, tested().is_ofdm() ? 2.5 : 0 };
    model.doppler = 5e-6;
    const burst robust(code("rgy", constellation("qam4")), std::vector<size_t>(200, 300));
    QA_CHECK(
        tested_log().run(qa::through_radio(robust.samples, model, 35, 1)).frames_ok ==
            200,
        "Doppler");
}

QA_TEST_ALL_VERSIONS(link, reports_are_true)
{
    radio_model model;
    model.gains = { 1, 0, 0, 0.25F };
    const burst b(code("alamouti", constellation("qam4")),
                  std::vector<size_t>(100, 100),
                  tested(),
                  1234);
    tested_log log;
    log.run(qa::through_radio(b.samples, model, 30, 1));
    QA_CHECK(log.frames.size() == 100, log.frames.size());
    std::array<double, 2> snr{};
    for (const auto& f : log.frames) {
        for (size_t rx = 0; rx < 2; rx++)
            snr[rx] += f.channel.antenna_snr_db[rx] / 100;
        QA_NEAR(f.channel.condition_db, 12.04, 0.5, "");
        QA_NEAR(f.start, static_cast<int64_t>(b.starts[f.header.sequence]) + 16, 1, "");
        QA_NEAR(std::abs(gr::stbc::link::unit_power_gains(
                    { &f.channel })[tested().is_ofdm() ? 80 : 0]),
                2 / std::sqrt(1.0625),
                0.05,
                "");
    }
    QA_NEAR(snr[0], 27, 0.4, "one transmit antenna of two is heard");
    QA_NEAR(snr[1], 27 - 12.04, 0.4, "");
}

QA_TEST_ALL_VERSIONS(link, the_result_does_not_depend_on_how_the_stream_is_cut)
{
    std::mt19937 random(2);
    const burst b(usual(), { 100, 1, 700, 30, 30, 1500, 64 });
    const auto received =
        qa::through_radio(b.samples,
                          rough_air(random, tested()),
                          (fec ? 11 : 17) - (tested().is_ofdm() ? 0 : 4),
                          1);
    qa::on_every_backend([&] {
        tested_log whole;
        whole.run(received);
        QA_CHECK(whole.frames.size() == 7 && !b.missing(whole).empty(),
                 "the test needs errors");
        for (const size_t piece : { 1, 7, 160, 4097 }) {
            tested_log log;
            log.run(received, piece);
            QA_CHECK(log.frames.size() == 7, piece);
            for (size_t i = 0; i < 7; i++)
                QA_CHECK(log.frames[i].payload == whole.frames[i].payload &&
                             log.frames[i].carrier_offset ==
                                 whole.frames[i].carrier_offset,
                         piece);
        }
    });
}

QA_TEST_BOTH_VERSIONS(link, a_stream_may_start_and_end_exactly_with_its_frames)
{
    const burst b(usual(), { 10, 10, 2000, 0 });
    qa::link_log log;
    log.push(b.samples);
    QA_CHECK(b.missing(log).empty(), "before any flush");

    qa::link_log cut;
    cut.push(b.samples, SIZE_MAX, 0, b.starts[3] - 2500);
    const link_stats& stats = cut.run({});
    QA_CHECK(stats.frames_ok == 2 && stats.frames_bad == 0 && stats.frames_lost == 1,
             stats.frames_lost);
}

QA_TEST_ALL_VERSIONS(link, pauses_between_frames_give_no_false_header)
{
    gr::stbc::link::frame_writer writer(usual(), tested(), 0.7, fec);
    qa::antenna_samples sent;
    for (size_t i = 0; i < qa::trials(2000); i++) {
        qa::append(sent, writer.write(frame_kind::data, std::vector<uint8_t>(50)));
        if (!tested().is_ofdm())
            qa::append(sent, writer.flush());
        for (auto& antenna : sent)
            antenna.resize(antenna.size() + 400 + i % 200);
    }
    const link_stats stats =
        tested_log().run(qa::through_radio(sent, clear_air(), 40, 1));
    QA_CHECK(stats.frames_ok == qa::trials(2000) && stats.bad_headers == 0,
             stats.bad_headers);
}

QA_TEST_ALL_VERSIONS(link, a_cut_frame_gives_no_false_reading)
{
    const burst b(usual(), { 100, 2000 });
    radio_model model = clear_air();
    model.carrier_offset = 0.02;
    const auto received = qa::through_radio(b.samples, model, 35, 1);
    tested_log whole;
    whole.run(received);
    for (size_t end = b.starts[1] + 16; end < b.starts[2];
         end += tested().is_ofdm() ? 13 : 37) {
        tested_log log;
        log.push(received, SIZE_MAX, 0, end);
        const link_stats& stats = log.run({});
        QA_CHECK(stats.bad_headers == 0 && stats.frames_bad == 0 && stats.samples == end,
                 end);
        if (end < b.starts[1] + 16 + 640)
            continue;
        QA_CHECK(stats.frames_ok + stats.frames_lost == 2, end);
        QA_CHECK(std::abs(stats.carrier_offset - 0.02) < 1e-4, end);
        QA_CHECK(log.frames[1].start == whole.frames[1].start, end);
    }
}

QA_TEST_ALL_VERSIONS(link, a_frame_that_began_before_the_stream_is_never_bad)
{
    const burst b(usual(), { 1500 });
    for (uint64_t seed = 1; seed <= 4; seed++) {
        const auto received = qa::through_radio(b.samples, clear_air(), 30, seed);
        for (size_t first = 0; first < 200; first += 3)
            for (const bool second_run : { false, true }) {
                tested_log log;
                if (second_run)
                    log.receiver.flush();
                // What a channel's filter still held of the last run comes first.
                log.push(received, SIZE_MAX, 1000, 1016);
                log.push(received, SIZE_MAX, first + 16);
                const link_stats& stats = log.run({});
                QA_CHECK(stats.frames_bad == 0 && stats.bad_headers == 0, first);
            }
    }
}

QA_TEST_ALL_VERSIONS(link, drops_and_nan_lose_only_the_frames_they_touch)
{
    std::mt19937 random(3);
    const burst b(usual(),
                  { 500, 40, 1500, 10, 10, 900, 4096, 100, 100, 100, 100, 600, 50 });
    radio_model model = clear_air();
    model.carrier_offset = 0.031;
    model.dc = 0.02F;
    const auto clean = qa::through_radio(b.samples, model, 35, 1);
    for (size_t trial = 0; trial < qa::trials(900); trial++) {
        const size_t length = size_t{ 1 } + random() % (size_t{ 2 } << random() % 12);
        const size_t first =
            b.starts[1] + 16 + random() % (b.starts[12] - b.starts[1] - length);
        tested_log log;
        if (trial % 3 == 2) {
            auto spoilt = clean;
            std::fill_n(
                &spoilt[trial % 2][first], length, trial % 4 < 2 ? NAN : INFINITY);
            log.run(spoilt, 1000);
        } else {
            log.push(clean, 1000, 0, first);
            if (trial % 3 == 1)
                log.receiver.mark_overflow();
            log.push(clean, 1000, first + length);
            log.receiver.flush();
        }
        const auto missing = b.missing(log);
        for (const size_t i : missing)
            QA_CHECK(b.starts[i] + 16 < first + length + pulse_delay() &&
                         b.starts[i + 1] + 16 + pulse_delay() > first,
                     "trial ",
                     trial,
                     " lost frame ",
                     i,
                     " to ",
                     length,
                     " samples at ",
                     first);
        const link_stats& stats = log.receiver.stats();
        QA_CHECK(stats.frames_lost + stats.frames_bad == missing.size(), "trial ", trial);
        QA_CHECK(trial % 3 == 0 || stats.frames_bad == 0,
                 "a known break is a loss, in trial ",
                 trial);
    }
}

QA_TEST_ALL_VERSIONS(link, one_antenna_at_either_end_may_be_dead)
{
    const burst b(code("rgy", constellation("qam4")), { 300, 300, 300 });
    for (const std::vector<gr_complex>& gains :
         { std::vector<gr_complex>{ 1, -1, 0, 0 }, { 0, 0, 1, 1 }, { 1, 0, 1, 0 } })
        for (const float other : { 0.0F, 1.0F, 100.0F }) {
            radio_model model;
            model.gains = gains;
            model.carrier_offset = tested().is_ofdm() ? -0.05 : -0.04;
            auto received = qa::through_radio(b.samples, model, 30, 1);
            for (size_t rx = 0; rx < 2; rx++)
                if (gains[2 * rx] == 0.0F)
                    ops::scale(received[rx].data(),
                               received[rx].data(),
                               other,
                               received[rx].size());
            QA_CHECK(tested_log().run(received).frames_ok == 3,
                     gains[0],
                     gains[2],
                     " noise times ",
                     other);
        }
    QA_CHECK(
        tested_log(1).run(qa::through_radio(b.samples, clear_air(), 30, 1)).frames_ok ==
            3,
        "one input");
}

QA_LONG_TEST(link, ber_is_within_1_5_db_of_perfect_timing_and_csi)
{
    radio_model model;
    model.delays = { 0, 1.3, 2.9, 4.4, 6.2, 8.5 };
    model.powers_db = { 0, -2, -4, -7, -10, -14 };
    model.carrier_offset = 0.043;
    model.clock_ppm = 20;
    model.dc = 0.02F;
    for (const auto& [dead, snr] : { std::pair(false, 23.5), { true, 39 } }) {
        const double ideal =
            qa::compare_with_ideal(usual(), model, snr, 400, dead).ideal_ber;
        const auto real = qa::compare_with_ideal(usual(), model, snr + 1.5, 400, dead);
        QA_CHECK(ideal > 3e-4 && ideal < 1e-2, ideal);
        QA_CHECK(real.link_ber < ideal && real.link_ber > real.ideal_ber &&
                     real.lost == 0,
                 real.link_ber,
                 " against ",
                 ideal,
                 ", lost ",
                 real.lost);
    }
}

QA_TEST(link, pattern_errors_are_counted_in_bad_frames_and_losses_apart)
{
    gr::stbc::link::frame_writer writer(usual(), "ofdm", 0.7, fec);
    qa::antenna_samples sent;
    for (int i = 0; i < 40; i++) {
        const auto& frame = writer.write(frame_kind::pattern, std::vector<uint8_t>(1000));
        if (i % 10 != 9)
            qa::append(sent, frame);
    }
    qa::append(sent, writer.write(frame_kind::idle, {}));
    const link_stats stats =
        qa::link_log().run(qa::through_radio(sent, clear_air(), 13, 1));
    QA_CHECK(stats.frames_bad == 36 && stats.frames_lost == 4 &&
                 stats.bits == uint64_t{ 36 } * 8000,
             stats.frames_lost);
    QA_CHECK(stats.errors > 1000 && stats.errors < stats.bits / 5, stats.errors);
}

QA_TEST_BOTH_VERSIONS(link, bad_headers_are_explained)
{
    gr::stbc::link::frame_writer writer(usual(), "ofdm", 0.7, fec);
    const auto complaint = [&](auto change) {
        gr::stbc::link::frame_header header = writer.next_header(frame_kind::data, 8);
        qa::antenna_samples samples =
            writer.write(change(header), std::vector<uint8_t>(8));
        for (auto& antenna : samples)
            if (header.sequence == 1)
                std::reverse(&antenna[480], &antenna[640]);
        qa::link_log log;
        const link_stats& stats = log.run(samples);
        return stats.frames_ok == 0 && stats.bad_headers == 1 ? log.complaints.at(0)
                                                              : "accepted";
    };
    using header = gr::stbc::link::frame_header;
    QA_CHECK(complaint([](header& h) { return h.sequence = 1, h; }).find("CRC") !=
                 std::string::npos,
             "");
    QA_CHECK(complaint([](header& h) { return h.version = 3, h; }).find("version 3") !=
                 std::string::npos,
             "");
    QA_CHECK(complaint([](header& h) { return h.length = 5000, h; }).find("length") !=
                 std::string::npos,
             "");
    QA_CHECK(complaint([](header& h) {
                 return h.scheme = 0x7F0100, h;
             }).find("not given") != std::string::npos,
             "");
    QA_THROWS(writer.write(frame_kind::data, std::vector<uint8_t>(4097)),
              "limit of 4096");
}

QA_TEST_ALL_VERSIONS(link, own_codes_need_to_be_given_and_peaks_stay_bounded)
{
    for (const code& c :
         { code("rgy", constellation("qam16"), complex(0.8, 0.6)),
           code("golden", constellation(std::vector<complex>{ 0, 1 })) }) {
        const burst b(c, { 4096, 4096 });
        QA_CHECK(tested_log().run(b.samples).frames_lost == 2, c.name());
        QA_CHECK(tested_log(2, { usual(), c }).run(b.samples).frames_ok == 2, c.name());
        for (const auto& antenna : b.samples)
            for (const gr_complex& x : antenna)
                QA_CHECK(std::abs(x) <= 0.7F, x);
    }
    const burst b(usual(), { 4096, 4096 });
    QA_NEAR(ops::energy(b.samples[1].data(), b.starts[2]) /
                static_cast<double>(b.starts[2]),
            0.175 * 0.175,
            0.002,
            "power");
}

// Each antenna hears the same frames in noise of its own, so n of them gain 10 log n dB.
QA_TEST_ALL_VERSIONS(link, each_of_up_to_four_antennas_adds_its_share)
{
    gr::stbc::link::frame_writer writer(
        code("alamouti", constellation("qam16")), tested(), 0.7, fec);
    qa::antenna_samples sent;
    for (int i = 0; i < 30; i++)
        qa::append(sent, writer.write(frame_kind::pattern, std::vector<uint8_t>(1000)));
    qa::append(sent, writer.flush());
    for (int antennas = 1; antennas <= 4; antennas++) {
        const double snr_db =
            14 - 10 * std::log10(1.0 * antennas * tested().bins() / tested().tones());
        const auto first = qa::through_radio(sent, clear_air(), snr_db, 1),
                   second = qa::through_radio(sent, clear_air(), snr_db, 2);
        const gr_complex* const in[] = {
            first[0].data(), first[1].data(), second[0].data(), second[1].data()
        };
        tested_log log(antennas);
        log.receiver.push(in, first[0].size());
        const link_stats stats = log.run({});
        QA_CHECK(stats.bits == 240000 && (!fec || stats.frames_ok == 30), antennas);
        QA_NEAR(stats.snr_db, snr_db, 0.7, antennas);
        // Gray's 16-QAM.
        const auto ber = [](double db) {
            return 0.375 * std::erfc(std::sqrt(std::pow(10, db / 10) / 10));
        };
        const double found = fec ? 1.0 * stats.raw_errors / stats.raw_bits
                                 : 1.0 * stats.errors / stats.bits;
        QA_CHECK(found > ber(14) && found < ber(14 - 0.7), antennas, " gave ", found);
    }
    QA_THROWS(tested_log(5), "n_rx");
}
