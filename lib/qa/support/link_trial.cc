// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/support/link_trial.h"
#include "core/channel/radio_simulator.h"
#include "core/simulate/bit_errors.h"
#include <gnuradio/stbc/link_rx.h>
#include <random>

namespace gr::stbc::qa {
namespace {

//! Bit errors in `count` codewords on each data subcarrier, from the paths' frequency
//! response.
uint64_t ideal_errors(const code& c,
                      const radio_model& model,
                      const link::frame_layout& layout,
                      double snr_db,
                      size_t antennas,
                      size_t count,
                      std::mt19937& random)
{
    // The signal fills only the used subcarriers, and the noise all of them.
    const double noise_var = std::pow(10, -snr_db / 10) *
                             static_cast<double>(layout.subcarriers()) /
                             static_cast<double>(layout.fft_len);
    std::normal_distribution<float> normal(0,
                                           static_cast<float>(std::sqrt(noise_var / 2)));
    std::vector<uint8_t> sent(count * c.symbols_per_codeword()), decided(sent.size());
    std::vector<gr_complex> x(4 * count), y, h;
    uint64_t errors = 0;
    for (const auto subcarrier : layout.data) {
        std::array<gr_complex, 4> g{};
        for (size_t i = 0; i < model.gains.size(); i++)
            g[i % 4] += model.gains[i] *
                        gr_complex(std::polar(1.0,
                                              -2 * pi * layout.frequency[subcarrier] *
                                                  model.delays[i / 4] /
                                                  static_cast<double>(layout.fft_len)));
        for (auto& label : sent)
            label = static_cast<uint8_t>(random() % c.constellation().size());
        c.encode(sent.data(), count, x.data());
        y.clear();
        h.clear();
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < 2 * antennas; k++) {
                y.push_back(g[k & 2] * x[4 * i + k % 2] +
                            g[k | 1] * x[4 * i + 2 + k % 2] +
                            gr_complex{ normal(random), normal(random) });
                h.push_back(g[k]);
            }
        c.decode(y.data(), h.data(), static_cast<int>(antennas), count, decided.data());
        errors += count_bit_errors(sent.data(), decided.data(), sent.size());
    }
    return errors;
}

} // namespace

void append(antenna_samples& to, const antenna_samples& more)
{
    for (size_t i = 0; i < 2; i++)
        to[i].insert(to[i].end(), more[i].begin(), more[i].end());
}

antenna_samples pattern_frames(const code& code,
                               const waveform& form,
                               link::fec_choice fec,
                               size_t frames)
{
    link::frame_writer writer(code, form, 0.7, fec);
    antenna_samples sent;
    for (size_t i = 0; i < frames; i++)
        append(sent, writer.write(link::frame_kind::pattern, std::vector<uint8_t>(1500)));
    append(sent, writer.flush());
    return sent;
}

antenna_samples through_radio(const antenna_samples& sent,
                              const radio_model& model,
                              double snr_db,
                              uint64_t seed)
{
    antenna_samples in = sent, out;
    for (size_t i = 0; i < 2; i++) {
        in[i].resize(in[i].size() + 64);
        out[i].resize(in[i].size() + in[i].size() / 1000 + 64);
    }
    gr_complex* const y[] = { out[0].data(), out[1].data() };
    const size_t made =
        radio_simulator(model, 2, seed)
            .run({ in[0].data(), in[1].data() }, in[0].size(), y, out[0].size(), snr_db)
            .produced;
    for (auto& antenna : out)
        antenna.resize(made);
    return out;
}

link_log::link_log(int antennas, const waveform& form, const std::vector<code>& codes)
    : receiver(antennas, form, codes, link_rx::default_passes, 1, *this)
{
}

void link_log::push(const antenna_samples& samples,
                    size_t piece,
                    size_t first,
                    size_t last)
{
    last = std::min(last, samples[0].size());
    for (size_t at = first, count = 0; at < last; at += count) {
        count = std::min(piece, last - at);
        const gr_complex* const in[] = { &samples[0][at], &samples[1][at] };
        receiver.push(in, count);
    }
}

link_stats link_log::run(const antenna_samples& samples, size_t piece)
{
    push(samples, piece);
    receiver.flush();
    return receiver.stats();
}

void link_log::on_frame(const link::demodulated_frame& f,
                        const link::decoded_frame& result)
{
    frames.push_back({ f.header,
                       result.intact,
                       result.payload,
                       f.start,
                       f.report.carrier_offset,
                       f.report.clock_offset,
                       f.report });
}

link_comparison compare_with_ideal(
    const code& code, radio_model model, double snr_db, size_t frames, bool dead)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    std::vector<double> powers;
    double total = 0;
    for (const double db : model.powers_db)
        total += powers.emplace_back(std::pow(10, db / 10));
    model.powers_db.clear();

    link::frame_writer writer(code, "ofdm", 0.7);
    const link::frame_layout layout(64);
    link_log log;
    const size_t per_subcarrier = 16;
    uint64_t errors = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        model.gains.clear();
        for (size_t i = 0; i < 4 * powers.size(); i++)
            model.gains.push_back(gr_complex{ normal(random), normal(random) } *
                                  (dead && i % 4 > 1 ? 0
                                                     : static_cast<float>(std::sqrt(
                                                           powers[i / 4] / total))));
        antenna_samples sent{ std::vector<gr_complex>(100 + frame % 37),
                              std::vector<gr_complex>(100 + frame % 37) };
        append(sent, writer.write(link::frame_kind::pattern, std::vector<uint8_t>(1500)));
        log.push(through_radio(sent, model, snr_db, frame + 1));
        log.frames.clear();
        errors += ideal_errors(
            code, model, layout, snr_db, dead ? 1 : 2, per_subcarrier, random);
    }
    const link_stats& stats = log.run({});
    return { static_cast<double>(stats.errors) / static_cast<double>(stats.bits),
             static_cast<double>(errors) /
                 static_cast<double>(frames * per_subcarrier * 48 *
                                     code.bits_per_codeword()),
             frames - stats.frames_ok - stats.frames_bad };
}

} // namespace gr::stbc::qa
