// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/fade_source.h"
#include <gnuradio/stbc/delay_profile.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

bool is_shaped(const fading_model& m)
{
    return m.rician_k != 0 || m.tx_correlation != 0 || m.rx_correlation != 0;
}

void check(int n_rx, int64_t coherence, const fading_model& m)
{
    require_n_rx(n_rx);
    require(coherence >= 1, "coherence must be at least 1 codeword, not ", coherence);
    require_range("rician_k", m.rician_k, 0, 1e12);
    require_range("tx_correlation", m.tx_correlation, -1, 1);
    require_range("rx_correlation", m.rx_correlation, -1, 1);
    require_range("doppler, in cycles per codeword,", m.doppler, 0, 0.5);
    require_range("csi_error", m.csi_error, 0, 1e6);
    const matrix_set& measured = m.shared_matrices;
    require(measured.size() == 0 || measured.n_rx() == n_rx,
            "the matrices are for n_rx = ",
            measured.n_rx(),
            ", not ",
            n_rx);
    require(measured.size() == 0 ||
                (!is_shaped(m) && m.doppler == 0 && m.profile.empty()),
            "measured matrices cannot be combined with Rician K, correlation, Doppler or "
            "a profile");
    const fading_model usual;
    require(!m.profile.empty() ||
                std::tie(m.delay_spread, m.tone_spacing, m.tones) ==
                    std::tie(usual.delay_spread, usual.tone_spacing, usual.tones),
            "delay_spread, tone_spacing and tones are for a profile, such as tdl-a");
    require_range("delay_spread, in seconds,", m.delay_spread, 0, 1e-3);
    require_range("tone_spacing, in Hz,", m.tone_spacing, 1, 1e9);
    require_range("tones", m.tones, 1, 4096);
    require(m.profile.empty() || coherence <= INT64_MAX / m.tones,
            "coherence is too long");
}

} // namespace

matrix_set::matrix_set(std::vector<gr_complex> gains, int n_rx) : d_n_rx(n_rx)
{
    require_n_rx(n_rx);
    const size_t width = 2 * static_cast<size_t>(n_rx);
    require(gains.size() % width == 0,
            gains.size(),
            " gains do not make whole ",
            n_rx,
            "x2 matrices");
    for (size_t i = 0; i < gains.size(); i++)
        require(is_finite(gains[i]), "measured matrix ", i / width, " is not finite");
    d_size = gains.size() / width;
    d_gains = std::make_shared<std::vector<gr_complex>>(std::move(gains));
}

fade_source::fade_source(kernels::random_key key,
                         int n_rx,
                         int64_t coherence,
                         fading_model model)
    : d_key(key),
      d_n_rx(static_cast<size_t>(n_rx)),
      d_coherence(static_cast<uint64_t>(coherence)),
      d_model(std::move(model)),
      d_gains(key, random_use::gain),
      d_errors(key, random_use::csi_error),
      d_choices(key, random_use::choice)
{
    if (!d_model.matrices.empty()) {
        require(d_model.shared_matrices.size() == 0,
                "give matrices or shared_matrices, not both");
        d_model.shared_matrices = { std::exchange(d_model.matrices, {}), n_rx };
    }
    check(n_rx, coherence, d_model);
    if (!d_model.profile.empty())
        lay_out_tones();
    if (d_model.doppler > 0)
        for (size_t path = 0; path < gains_in_a_room(); path++)
            d_paths.emplace_back(key, path);
}

void fade_source::lay_out_tones()
{
    const delay_profile paths(d_model.profile,
                              d_model.delay_spread * d_model.tone_spacing);
    d_tones = static_cast<uint64_t>(d_model.tones);
    d_responses.resize(static_cast<Eigen::Index>(paths.delays.size()), d_model.tones);
    for (int path = 0; path < d_responses.rows(); path++)
        for (int tone = 0; tone < d_model.tones; tone++)
            d_responses(path, tone) =
                gr_complex(std::polar(std::pow(10, paths.powers_db[path] / 20),
                                      -2 * pi * tone * paths.delays[path]));
}

size_t fade_source::gains_in_a_room() const
{
    return 2 * d_n_rx * std::max<size_t>(d_responses.rows(), 1);
}

void fade_source::favour_deep_fades(double weak)
{
    require(!is_shaped(d_model) && d_model.doppler == 0 && d_model.csi_error == 0 &&
                d_model.shared_matrices.size() == 0 && d_model.profile.empty(),
            "importance sampling needs plain Rayleigh fading: no Rician K, correlation, "
            "Doppler, CSI error, profile or measured matrices");
    d_sampler.emplace(d_key, d_n_rx, weak);
}

double fade_source::independent_span() const
{
    const double periods = d_model.doppler * static_cast<double>(d_coherence);
    return static_cast<double>(room_length()) *
           (d_paths.empty() ? 1 : std::ceil(jakes_process::memory / periods));
}

double fade_source::fade_length() const
{
    // After two Doppler periods, the correlation of the fades' power stays under 0.03.
    const double moving = d_paths.empty() ? 0 : std::ceil(2 / d_model.doppler);
    return std::max(static_cast<double>(d_coherence), moving) *
           static_cast<double>(d_tones);
}

gr_complex* fade_source::scattered(uint64_t first, size_t count)
{
    const size_t width = gains_in_a_room();
    if (d_paths.empty())
        return d_gains.gaussians(first * width, count * width);
    d_fades.resize(count * width);
    for (size_t i = 0; i < count; i++) {
        const double periods =
            static_cast<double>((first + i) * d_coherence) * d_model.doppler;
        for (size_t path = 0; path < width; path++)
            d_fades[i * width + path] = d_paths[path].at(periods);
    }
    return d_fades.data();
}

gr_complex* fade_source::on_tones(const gr_complex* paths, size_t rooms)
{
    const auto width = static_cast<Eigen::Index>(2 * d_n_rx);
    d_toned.resize(rooms * d_tones * width);
    for (size_t room = 0; room < rooms; room++)
        Eigen::MatrixXcf::Map(&d_toned[room * d_tones * width], width, d_responses.cols())
            .noalias() = Eigen::MatrixXcf::Map(
                             paths + room * gains_in_a_room(), width, d_responses.rows())
                             .lazyProduct(d_responses);
    return d_toned.data();
}

gr_complex* fade_source::measured(uint64_t first, size_t count)
{
    const size_t width = 2 * d_n_rx, available = d_model.shared_matrices.size();
    const uint32_t* words = d_shuffled ? d_choices.words(first, count) : nullptr;
    d_fades.resize(count * width);
    for (size_t i = 0; i < count; i++) {
        const uint64_t pick =
            words ? uint64_t{ words[4 * i] } << 32 | words[4 * i + 1] : first + i;
        std::copy_n(
            d_model.shared_matrices[pick % available], width, &d_fades[i * width]);
    }
    return d_fades.data();
}

void fade_source::shape(gr_complex* h, size_t count) const
{
    // The Cholesky factor of rho^|i - j| is a first-order recursion over the antennas.
    const auto mixer = [](double rho) {
        return [old = static_cast<float>(rho),
                fresh = static_cast<float>(std::sqrt(1 - rho * rho))](gr_complex before,
                                                                      gr_complex own) {
            return old * before + fresh * own;
        };
    };
    const auto tx = mixer(d_model.tx_correlation), rx = mixer(d_model.rx_correlation);
    const auto direct =
        static_cast<float>(std::sqrt(d_model.rician_k / (d_model.rician_k + 1)));
    const auto diffuse = static_cast<float>(std::sqrt(1 / (d_model.rician_k + 1)));
    const size_t width = 2 * d_n_rx;
    for (size_t fade = 0; fade < count; fade++, h += width) {
        for (size_t i = 0; i < width; i += 2)
            h[i + 1] = tx(h[i], h[i + 1]);
        for (size_t i = 2; i < width; i++)
            h[i] = rx(h[i - 2], h[i]);
        for (size_t i = 0; i < width; i++)
            h[i] = direct + diffuse * h[i];
    }
}

void fade_source::hold(const gr_complex* fades,
                       uint64_t first,
                       size_t count,
                       gr_complex* out) const
{
    const size_t width = 2 * d_n_rx;
    if (d_coherence == 1) {
        std::copy_n(fades + first % d_tones * width, count * width, out);
        return;
    }
    for (uint64_t i = 0, age = first % room_length(), tone = first % d_tones; i < count;
         i++) {
        std::copy_n(fades + tone * width, width, out + i * width);
        tone = tone + 1 < d_tones ? tone + 1 : 0;
        if (++age == room_length()) {
            age = 0;
            fades += d_tones * width;
        }
    }
}

const gr_complex* fade_source::draw(uint64_t first, size_t count, gr_complex* csi)
{
    const uint64_t room = first / room_length(), fade = room * d_tones;
    const size_t rooms = (first + count - 1) / room_length() - room + 1,
                 fades = rooms * d_tones, width = 2 * d_n_rx;
    gr_complex* h = d_model.shared_matrices.size() == 0 ? scattered(room, rooms)
                                                        : measured(room, rooms);
    if (!d_model.profile.empty())
        h = on_tones(h, rooms);
    if (d_sampler)
        d_sampler->bias(fade, fades, h);
    if (is_shaped(d_model))
        shape(h, fades);
    const gr_complex* truth = csi;
    if (d_model.csi_error > 0) {
        d_truth.resize(count * width);
        hold(h, first, count, d_truth.data());
        truth = d_truth.data();
        ops::add(h,
                 h,
                 d_errors.gaussians(fade * width, fades * width, d_model.csi_error),
                 fades * width);
    }
    hold(h, first, count, csi);
    return truth;
}

std::vector<gr_complex> draw_fades(
    const fading_model& model, int n_rx, uint64_t seed, uint64_t first, size_t count)
{
    require_range("the count of fades", static_cast<double>(count), 0, 1 << 26);
    fade_source source({ seed, 0 }, n_rx, 1, model);
    source.shuffle();
    if (count == 0)
        return {};
    ops::buffer reported(2 * source.n_rx() * count);
    const gr_complex* truth = source.draw(first, count, reported.data());
    return { truth, truth + reported.size() };
}

} // namespace gr::stbc
