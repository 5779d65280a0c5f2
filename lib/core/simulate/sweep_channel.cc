// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simulate/sweep_channel.h"
#include "core/detect/whitening.h"

namespace gr::stbc {
namespace {

kernels::random_key key_of(uint64_t seed, double snr_db)
{
    require_snr(snr_db);
    return { seed, static_cast<uint64_t>(std::llround((snr_db + 1000) * 1e6)) };
}

//! A pilot codeword is unitary, so it leaves one sample's noise in each gain.
fading_model with_pilots(fading_model model, int pilots, double snr_db)
{
    require_range("pilots", pilots, 0, 1e6);
    require(pilots == 0 || model.csi_error == 0,
            "give pilots or csi_error, not both: pilots decide the error themselves");
    if (pilots > 0)
        model.csi_error = noise_variance(snr_db) / pilots;
    return model;
}

} // namespace

sweep_channel::sweep_channel(const code& code,
                             double snr_db,
                             uint64_t seed,
                             int n_rx,
                             int64_t coherence,
                             const fading_model& model,
                             bool importance,
                             const transceiver& ends)
    : d_snr_db(snr_db),
      d_pilots(ends.pilots),
      d_whitens(ends.whiten && (ends.amplifier || ends.tx_evm_db)),
      d_key(key_of(seed, snr_db)),
      d_encoder(code),
      d_channel(d_key, n_rx, coherence, with_pilots(model, ends.pilots, snr_db))
{
    // The antennas send unit power together, so an error in the gains adds its own
    // variance to the noise.
    d_white_noise = noise_variance(snr_db) + d_channel.fades().csi_error();
    if (ends.amplifier)
        d_distortion = d_amplified.emplace(code, *ends.amplifier, d_key).distortion();
    if (ends.tx_evm_db) {
        d_tx_error = tx_error_power(*ends.tx_evm_db) *
                     (d_amplified ? std::pow(d_amplified->point().gain, 2) : 1);
        d_distortion += d_tx_error * (d_pilots > 0 ? 1 + 1.0 / d_pilots : 1);
        for (size_t i = 0; i < 3; i++)
            d_tx_errors.emplace_back(d_key, random_use::tx_error, i);
    }
    d_channel.fades().shuffle();
    if (importance) {
        // Distortion causes errors in any fade, and strong fades would get huge weights.
        require(!ends.amplifier && !ends.tx_evm_db && d_pilots == 0,
                "importance sampling cannot be combined with an amplifier, a transmit "
                "error or pilots");
        // Beyond this the deepest fades drown in single precision's rounding.
        require_range("snr_db under importance sampling", snr_db, -200, 100);
        // Fades this deep confuse nearest points. Sampling only deeper ones would leave
        // the weights a heavy tail, and the intervals too narrow.
        const double distance = code.constellation().min_distance();
        d_channel.fades().favour_deep_fades(
            1 / (1 + distance * distance / (16 * noise_variance(snr_db))));
    }
    const double span = d_channel.fades().independent_span();
    require(span <= simulation::max_cluster,
            "a fade may last at most ",
            simulation::max_cluster,
            " codewords in a sweep: lower coherence, or raise doppler to 1e-5 or more");
    d_span = static_cast<uint64_t>(span);
}

void sweep_channel::add_tx_error(uint64_t first,
                                 size_t count,
                                 std::array<gr_complex*, 2> sent)
{
    for (size_t tx = 0; tx < 2; tx++)
        ops::add(sent[tx],
                 sent[tx],
                 d_tx_errors[tx].gaussians(2 * first, 2 * count, d_tx_error / 2),
                 2 * count);
}

// Pilots P + E give the estimate H (I + E P^H / N).
void sweep_channel::spoil_pilots(uint64_t first, size_t count)
{
    const fade_source& fades = d_channel.fades();
    gr_complex* h = d_csi.data();
    for (uint64_t i = first; i < first + count; i++) {
        const gr_complex* e =
            d_tx_errors[2].gaussians(4 * fades.fade_of(i), 4, d_tx_error / 2 / d_pilots);
        for (size_t rx = 0; rx < fades.n_rx(); rx++, h += 2) {
            const gr_complex a = h[0], b = h[1];
            h[0] += a * e[0] + b * e[2];
            h[1] += a * e[1] + b * e[3];
        }
    }
}

// The covariance is that of the white noise, and H H^H times each antenna's distortion.
kernels::observation sweep_channel::whitened(const kernels::observation& heard,
                                             size_t count)
{
    // This much white noise, of the distortion, keeps it far from singular at any SNR.
    constexpr double least_white = 1e-9;
    const size_t n = heard.n_rx;
    d_covariances.resize(count * n * n);
    for (size_t i = 0; i < count; i++) {
        const gr_complex* h = &d_csi[2 * n * i];
        complex* r = &d_covariances[n * n * i];
        for (size_t a = 0; a < n; a++) {
            for (size_t b = 0; b < n; b++)
                r[a * n + b] = d_distortion / 2 *
                               (complex(h[2 * a]) * complex(std::conj(h[2 * b])) +
                                complex(h[2 * a + 1]) * complex(std::conj(h[2 * b + 1])));
            r[a * n + a] += std::max(d_white_noise, least_white * r[a * n + a].real());
        }
    }
    d_white_y.clear();
    d_white_h.clear();
    append_whitened(heard, { d_covariances.data() }, count, d_white_y, d_white_h);
    return packed(d_white_y.data(), d_white_h.data(), static_cast<int>(n));
}

kernels::observation
sweep_channel::send(uint64_t first, size_t count, const uint8_t* labels)
{
    const size_t n_rx = d_channel.fades().n_rx(), length = ops::padded(2 * count);
    d_samples.resize(length * (2 + kernels::max_rx));
    d_csi.resize(2 * n_rx * count);
    const auto stream = [&](size_t i) { return &d_samples[length * i]; };
    gr_complex* const y[] = { stream(2), stream(3), stream(4), stream(5) };
    if (d_amplified)
        d_amplified->send(first, count, labels, { stream(0), stream(1) });
    else
        d_encoder.from_labels(labels, count, { { stream(0), stream(1) } });
    if (d_tx_error > 0)
        add_tx_error(first, count, { stream(0), stream(1) });
    d_channel.apply(first, count, d_snr_db, { stream(0), stream(1) }, y, d_csi.data());
    if (d_tx_error > 0 && d_pilots > 0)
        spoil_pilots(first, count);
    if (d_amplified) {
        d_scaled_csi = d_csi;
        for (gr_complex& gain : d_scaled_csi)
            gain *= static_cast<float>(d_amplified->point().gain);
    }
    const kernels::observation heard{
        { y[0], y[1], y[2], y[3] }, (d_amplified ? d_scaled_csi : d_csi).data(), 2, n_rx
    };
    return d_whitens ? whitened(heard, count) : heard;
}

double sweep_channel::weight(size_t codeword) const
{
    const fade_source& fades = d_channel.fades();
    return fades.sampler() ? fades.sampler()->weight(&d_csi[codeword * 2 * fades.n_rx()])
                           : 1;
}

double sweep_channel::heavy_weight() const
{
    const auto& sampler = d_channel.fades().sampler();
    return sampler ? sampler->heavy_weight() : 1;
}

} // namespace gr::stbc
