// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver on a bench that has a fault.
#include "qa/support/both_versions.h"
#include "qa/support/link_trial.h"
#include <algorithm>
#include <functional>
#include <random>

using namespace gr::stbc;

namespace {

qa::antenna_samples
heard_pattern(const code& code, size_t frames, size_t bytes, double snr_db)
{
    gr::stbc::link::frame_writer writer(code, "ofdm", 0.7, qa::fec);
    qa::antenna_samples sent;
    for (size_t i = 0; i < frames; i++)
        qa::append(sent,
                   writer.write(gr::stbc::link::frame_kind::pattern,
                                std::vector<uint8_t>(bytes)));
    for (auto& antenna : sent)
        antenna.resize(antenna.size() + 20000);
    radio_model model;
    model.gains = { 1, { 0, 0.8F }, { 0, 0.8F }, 1 };
    model.carrier_offset = 0.013;
    return qa::through_radio(sent, model, snr_db, 1);
}

} // namespace

// Even if all of it were noise, 2 degrees at 32 dB would leave 27 dB.
QA_TEST(bench, slow_phase_noise_does_not_scatter_the_snr)
{
    auto heard = heard_pattern(code("rgy", constellation("qam16")), 200, 100, 32);
    std::mt19937 random(1);
    std::normal_distribution<double> normal(0, 2 * pi / 180);
    const double pole = std::exp(-2 * pi * 1e-3);
    double phase = 0;
    for (size_t i = 0; i < heard[0].size(); i++) {
        phase = pole * phase + std::sqrt(1 - pole * pole) * normal(random);
        for (auto& antenna : heard)
            antenna[i] *= gr_complex(std::polar(1.0, phase));
    }
    qa::link_log log;
    log.run(heard);
    const auto low = std::count_if(log.frames.begin(), log.frames.end(), [](auto& frame) {
        return frame.channel.snr_db < 25;
    });
    QA_CHECK(log.frames.size() == 200 && low <= 2, low);
}

QA_TEST_BOTH_VERSIONS(bench, one_bad_antenna_loses_no_frame_that_the_other_delivers)
{
    using stream = std::vector<gr_complex>;
    const code scheme("alamouti", constellation(qa::fec ? "qam64" : "qam16"));
    const auto good = heard_pattern(scheme, 12, 1500, 25);
    QA_CHECK(qa::link_log(1).run(good).frames_ok == 12, "");

    std::vector<std::pair<std::string, std::function<void(stream&)>>> faults;
    faults.emplace_back("mirrored", [](stream& y) {
        for (gr_complex& x : y)
            x = std::conj(x);
    });
    faults.emplace_back("only noise", [](stream& y) {
        std::mt19937 random(1);
        std::normal_distribution<float> normal;
        for (gr_complex& x : y)
            x = { normal(random), normal(random) };
    });
    for (const double offset : { 3e-5, 1e-4, 2e-4, 3e-4, 1e-3, 1 / 160.0, 1 / 32.0, 0.3 })
        faults.emplace_back(join_text("mistuned by ", offset), [offset](stream& y) {
            for (size_t i = 0; i < y.size(); i++)
                y[i] *=
                    gr_complex(std::polar(1.0, 2 * pi * offset * static_cast<double>(i)));
        });
    const auto frame = static_cast<ptrdiff_t>((good[0].size() - 20000) / 12 / 160 * 160);
    for (const ptrdiff_t delay : std::vector<ptrdiff_t>{ 18, 25, 64, 160, 510, frame })
        faults.emplace_back(join_text("late by ", delay), [delay](stream& y) {
            std::rotate(y.begin(), y.end() - delay, y.end());
        });
    for (const auto& [name, spoil] : faults)
        for (const size_t bad : { 0, 1 }) {
            auto heard = good;
            spoil(heard.at(bad));
            const uint64_t delivered = qa::link_log().run(heard).frames_ok;
            QA_CHECK(delivered == 12, delivered, " with antenna ", bad, " ", name);
        }
}

// A sync field that is found a block early can be read on both antennas together, but on
// neither alone. Beams that score by chance would do that to one frame in a hundred.
QA_TEST(bench, every_frame_can_be_read_on_one_antenna_alone)
{
    constexpr size_t frames = 600;
    auto heard = heard_pattern(code("alamouti", constellation("qam16")), frames, 100, 25);
    const auto frame = static_cast<ptrdiff_t>(
        std::lround(static_cast<double>(heard[0].size() - 20000) / frames));
    std::rotate(heard[0].begin(), heard[0].end() - frame, heard[0].end());
    const uint64_t delivered = qa::link_log().run(heard).frames_ok;
    QA_CHECK(delivered == frames, delivered);
}
