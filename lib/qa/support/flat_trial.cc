// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/flat_trial.h"
#include "core/channel/radio_simulator.h"
#include "core/simulate/bit_errors.h"
#include <gnuradio/stbc/link_rx.h>
#include <random>

namespace gr::stbc::qa {
namespace {

//! The fade that the simulator gives with that seed: it is what a steady input makes.
std::array<antenna_samples, 2>
fade_of(const radio_model& faulty, size_t length, uint64_t seed)
{
    radio_model model;
    model.doppler = faulty.doppler;
    std::array<antenna_samples, 2> by_tx;
    for (size_t tx = 0; tx < 2; tx++) {
        antenna_samples steady{ std::vector<gr_complex>(length),
                                std::vector<gr_complex>(length) };
        std::fill(steady[tx].begin(), steady[tx].end(), 1);
        by_tx[tx] = through_radio(steady, model, 300, seed);
    }
    return by_tx;
}

link::decoded_frame receive_ideally(const code& code,
                                    const link::frame_header& header,
                                    const std::array<antenna_samples, 2>& fade,
                                    double snr_db,
                                    std::mt19937& random)
{
    const link::frame_format format("single-carrier");
    const link::frame_shape shape = format.shape(header, code.bits_per_codeword());
    link::demodulated_frame frame;
    frame.header = header;
    frame.code = code;
    frame.plan = shape.blocks;
    frame.report.weight.setOnes(2);
    bicm_codec codec;
    const auto x = codeword_encoder(code).matrices(
        link::encode_payload(std::vector<uint8_t>(header.length),
                             header.sequence,
                             shape.blocks,
                             code.constellation().bits_per_symbol(),
                             codec));
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    const auto gain = static_cast<float>(std::pow(10, snr_db / 20));
    // The payload begins about this many samples in.
    constexpr size_t first = 240;
    for (size_t i = 0; i < shape.codewords; i++) {
        const size_t at = first + i * (2 * shape.length - first) / shape.codewords;
        for (size_t rx = 0; rx < 2; rx++)
            for (size_t k = 0; k < 2; k++) {
                frame.h.push_back(fade[k][rx][at] * gain);
                frame.y.push_back((fade[0][rx][at] * x[4 * i + k] +
                                   fade[1][rx][at] * x[4 * i + 2 + k]) *
                                      gain +
                                  gr_complex{ normal(random), normal(random) });
            }
    }
    return link::frame_decoder(link_rx::default_passes, [] { return true; })
        .decode(frame, {})
        .value();
}

} // namespace

radio_model faulty_flat_air(int oversample)
{
    radio_model model;
    model.carrier_offset = 0.05 / oversample;
    model.clock_ppm = 50;
    model.delays = { 0.37 };
    model.tx_skew = 0.1 * oversample;
    model.dc = { 0.05F, -0.03F };
    model.doppler = 5e-5 / oversample;
    return model;
}

link_comparison compare_flat_with_ideal(const code& code,
                                        link::fec_choice fec,
                                        const radio_model& model,
                                        double snr_db,
                                        size_t frames)
{
    const waveform form("single-carrier");
    link::frame_writer writer(code, form, 0.7, fec);
    link_log log(2, form);
    std::mt19937 random(1);
    double ideal_errors = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        const link::frame_header header =
            writer.next_header(link::frame_kind::pattern, 1500);
        antenna_samples sent =
            writer.write(header.kind, std::vector<uint8_t>(header.length));
        const size_t length = sent[0].size();
        append(sent, writer.flush());
        for (auto& antenna : sent)
            antenna.resize(length + 100 + frame % 37);
        log.push(
            through_radio(sent, model, snr_db - 10 * std::log10(form.bins()), frame + 1));
        log.frames.clear();
        const auto ideal = receive_ideally(
            code, header, fade_of(model, length + 100, frame + 1), snr_db, random);
        ideal_errors +=
            fec ? !ideal.intact : 1.0 * ideal.errors.errors / ideal.errors.bits;
    }
    const link_stats stats = log.run({});
    return { fec ? 1 - 1.0 * stats.frames_ok / frames : 1.0 * stats.errors / stats.bits,
             ideal_errors / static_cast<double>(frames),
             frames - stats.frames_ok - stats.frames_bad };
}

} // namespace gr::stbc::qa
