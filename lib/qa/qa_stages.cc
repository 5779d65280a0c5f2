// SPDX-License-Identifier: GPL-3.0-or-later
// Each stage that begins a frame, by itself, against what was sent.
#include "link/ofdm/ofdm_demodulator.h"
#include "qa/support/check.h"
#include "qa/support/gaussian.h"
#include "qa/support/link_trial.h"
#include <gnuradio/stbc/design.h>

using namespace gr::stbc;
using namespace gr::stbc::link;

namespace {

constexpr size_t lead = 1000;
//! Where the frame starts in a sample_buffer, behind the radio.
constexpr uint64_t start = sample_buffer::origin + lead + 16;

sample_buffer
one_frame(const radio_model& model, double snr_db, int fft_len, uint64_t seed = 1)
{
    qa::antenna_samples sent{ std::vector<gr_complex>(lead),
                              std::vector<gr_complex>(lead) };
    frame_writer writer(code("rgy", constellation("qam16")), qa::ofdm(fft_len), 0.7);
    qa::append(sent, writer.write(frame_kind::pattern, std::vector<uint8_t>(2000)));
    const auto heard = qa::through_radio(sent, model, snr_db, seed);
    const gr_complex* const in[] = { heard[0].data(), heard[1].data() };
    sample_buffer samples(2);
    samples.append(in, 0, heard[0].size());
    return samples;
}

radio_model flat(double carrier_offset)
{
    radio_model model;
    model.gains = { 1, 1, 1, -1 };
    model.carrier_offset = carrier_offset;
    return model;
}

frame_timing true_timing(const frame_layout& layout, double carrier_offset)
{
    return { start + layout.start_of(training_field) + layout.prefix / 2,
             carrier_offset,
             {} };
}

} // namespace

QA_TEST(stages, the_detector_finds_the_sync_field_and_its_rotation)
{
    for (const int fft_len : { 64, 128 }) {
        const frame_layout layout(fft_len);
        radio_model model = flat(0.3 / static_cast<double>(layout.period()));
        model.dc = 5;
        const auto found =
            preamble_detector(layout, 2).search(one_frame(model, 10, fft_len));
        QA_CHECK(found && found->position + layout.period() > start &&
                     found->position <= start + layout.period(),
                 fft_len);
        QA_NEAR(found->rotation, 0.3, 0.02, "");
        model.gains = { 0, 0, 0, 0 };
        QA_CHECK(!preamble_detector(layout, 2).search(one_frame(model, 10, fft_len)),
                 "noise");
    }
}

QA_TEST(stages, the_synchroniser_finds_the_timing_and_the_whole_cycles)
{
    for (const int fft_len : { 64, 128 })
        for (const double offset : { -0.06, -0.02, 0.0, 0.047 }) {
            const frame_layout layout(fft_len);
            const auto period = static_cast<double>(layout.period());
            const sample_buffer samples = one_frame(flat(offset), 20, fft_len);
            synchroniser sync(layout, 2);
            const auto timing = sync.confirm(
                samples, { start + 9, std::remainder(offset * period, 1.0) });
            QA_CHECK(timing && timing->window == true_timing(layout, 0).window, offset);
            QA_NEAR(timing->offset, offset, 1e-4, "");
            QA_CHECK(!sync.confirm(samples, { start + layout.frame_length(1), 0 }),
                     "a payload");
        }
}

QA_TEST(stages, the_estimator_finds_the_gains_the_noise_and_the_dc)
{
    const frame_layout layout(64);
    radio_model model = flat(0.03);
    model.delays = { 0, 3 };
    model.gains = { 1, 1, 1, -1, 0.5F, 0, 0, { 0, 0.5F } };
    model.dc = { 0.1F, -0.05F };
    pair_reader reader(layout);
    channel_estimator estimator(layout, reader);
    const frame_timing timing =
        estimator.measure(one_frame(model, 30, 64), true_timing(layout, 0.03));
    const channel_estimate& estimate = estimator.estimate();
    QA_NEAR(timing.dc[1], model.dc, 0.003, "");
    // An FFT of 64 multiplies the noise's variance by 64, and a subcarrier's amplitude
    // too.
    QA_NEAR(estimate.weight[0] * std::sqrt(64 * 0.06125e-3), 1, 0.15, "noise");
    for (Index subcarrier = 0; subcarrier < layout.subcarriers(); subcarrier++)
        for (size_t path = 0; path < 4; path++) {
            const gr_complex rotation(
                std::polar(1.0, -2 * pi * 3 * layout.frequency[subcarrier] / 64));
            QA_NEAR(std::abs(estimate.gains(subcarrier, path)) /
                        estimate.weight[path / 2] / (64 * 0.175 / std::sqrt(26.0)),
                    std::abs(model.gains[path] + model.gains[4 + path] * rotation),
                    0.04,
                    subcarrier);
        }
}

QA_TEST(stages, the_smoother_leaves_noise_in_proportion_to_the_delay_spread)
{
    const frame_layout layout(64);
    const subcarrier_smoother smoother(layout);
    qa::gaussian noise;
    for (const int reach : { 0, 4, 8 }) {
        double error = 0;
        for (int trial = 0; trial < 200; trial++) {
            grid truth = grid::Zero(52, 4), gains(52, 4);
            for (size_t path = 0; path < 4; path++) {
                for (int delay = 8 - reach; delay <= 8 + reach; delay++) {
                    const gr_complex tap = noise(1000);
                    for (size_t i = 0; i < 52; i++)
                        truth(i, path) +=
                            tap * gr_complex(std::polar(
                                      1.0, -2 * pi * delay * layout.frequency[i] / 64));
                }
                for (size_t i = 0; i < 52; i++)
                    gains(i, path) = truth(i, path) + noise();
            }
            smoother.smooth(gains);
            error += (gains - truth).abs2().sum() / (200 * 4);
        }
        QA_NEAR(error, 2 * reach + 1, 0.6, "one unit for each term kept");
    }
}

QA_TEST(stages, the_pilot_tracker_finds_the_clock_and_the_carrier)
{
    for (const int fft_len : { 64, 128 }) {
        const frame_layout layout(fft_len);
        radio_model model = flat(0.01);
        model.clock_ppm = -60;
        const sample_buffer samples = one_frame(model, 30, fft_len);
        pair_reader pairs(layout);
        pilot_tracker tracker(layout);
        header_reader header(layout, pairs, tracker);
        QA_CHECK(header.read(samples, true_timing(layout, 0.01 - 2e-5)), "its header");
        for (size_t pair = 1; pair <= 10; pair++)
            tracker.update(pair, pairs.read(samples, layout.start_of_pair(pair)));
        QA_NEAR(tracker.clock_offset(), -60e-6, 4e-6, "");
        QA_NEAR(tracker.carrier_offset(), 2e-5, 2e-6, "");
    }
}

QA_TEST(stages, a_header_is_repaired_only_where_its_bits_are_in_doubt)
{
    const frame_header sent{
        ofdm_versions.coded, frame_kind::pattern, 0x010D00, 1500, 77, 2
    };
    header_llrs clean{};
    for (size_t bit = 0; bit < clean.size(); bit++)
        clean[bit] = (sent.pack()[bit / 8] << bit % 8 & 0x80) != 0 ? 9 : -9;
    QA_CHECK(!decode_header(clean).value().repaired, "");

    header_llrs llrs = clean;
    for (const size_t bit : { 0, 5, 40, 41, 95 })
        llrs[bit] *= -0.5;
    const auto repaired = decode_header(llrs);
    QA_CHECK(repaired && repaired->repaired && repaired->header.pack() == sent.pack(),
             "");
    llrs[50] *= -3;
    QA_CHECK(!decode_header(llrs), "a bit that is wrong and sure");

    qa::gaussian noise;
    for (int trial = 0; trial < 20000; trial++) {
        std::generate(llrs.begin(), llrs.end(), [&] { return noise().real(); });
        QA_CHECK(!decode_header(llrs), "noise made a header, in trial ", trial);
    }
}

QA_TEST(stages, a_named_code_has_the_optimisers_r)
{
    for (const auto& name : constellation::names()) {
        const code named = named_code("rgy", name);
        QA_NEAR(named.r(), optimise_r(constellation(name)).r, 1e-12, name);
        QA_CHECK(scheme_id(named) >> 16 == 1, name);
    }
}

QA_TEST(stages, demodulated_frames_outlive_their_demodulator_and_decode_in_any_order)
{
    struct : demodulator::listener {
        void on_frame(demodulated_frame frame) override
        {
            frame.finish();
            frames.push_back(std::move(frame));
        }
        void on_bad_header(const std::string&) override {}
        std::vector<demodulated_frame> frames;
    } heard;
    frame_writer writer(named_code("rgy", "qam16"), "ofdm", 0.7);
    qa::antenna_samples sent;
    for (const char* rate : { "1/2", "none", "5/6", "none" }) {
        writer.set_scheme(writer.scheme(), find_fec(rate));
        qa::append(sent,
                   writer.write(frame_kind::data, std::vector<uint8_t>(500, rate[0])));
    }
    const auto air = qa::through_radio(sent, flat(0.01), 25, 1);
    const gr_complex* const in[] = { air[0].data(), air[1].data() };
    ofdm_demodulator(2, 64, {}, heard).push(in, air[0].size());

    frame_decoder decoder(4, [] { return true; });
    for (const size_t i : { 3, 0, 2, 1 }) {
        const demodulated_frame& frame = heard.frames.at(i);
        const decoded_frame result = decoder.decode(frame, {}).value();
        QA_CHECK(result.intact &&
                     result.payload ==
                         std::vector<uint8_t>(500, fec_name(frame.header.fec())[0]),
                 i);
        // What the decided codewords leave is the noise, with a little of the gains'
        // error.
        std::vector<uint8_t> labels(4 * frame.codewords());
        std::vector<gr_complex> x(labels.size());
        frame.code->decode(
            frame.y.data(), frame.h.data(), 2, frame.codewords(), labels.data());
        frame.code->encode(labels.data(), frame.codewords(), x.data());
        double noise = 0;
        for (size_t k = 0; k < x.size(); k++)
            noise += std::norm(frame.y[k] - frame.h[k & ~1U] * x[k & ~2U] -
                               frame.h[k | 1] * x[k | 2]);
        QA_NEAR(noise / static_cast<double>(x.size()), 1.1, 0.25, i);
    }
}
