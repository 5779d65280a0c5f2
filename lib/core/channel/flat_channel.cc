// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/flat_channel.h"
#include <algorithm>

namespace gr::stbc {

flat_channel::flat_channel(kernels::random_key key,
                           int n_rx,
                           int64_t coherence,
                           fading_model model)
    : d_fades(key, n_rx, coherence, std::move(model)),
      d_unused_csi(2 * d_fades.n_rx() * run)
{
    for (size_t rx = 0; rx < d_fades.n_rx(); rx++)
        d_noise.emplace_back(key, random_use::noise, rx);
    for (size_t tx = 0; tx < 2; tx++) {
        d_sent[tx].resize(2 * run);
        d_paths[tx].resize(2 * run);
    }
}

void flat_channel::apply(uint64_t first,
                         size_t count,
                         double snr_db,
                         std::array<const gr_complex*, 2> x,
                         gr_complex* const* y,
                         gr_complex* csi)
{
    const size_t n_rx = d_fades.n_rx(), width = 2 * n_rx;
    const double variance = noise_variance(snr_db);
    for (size_t done = 0; done < count; done += run) {
        const size_t codewords = std::min(run, count - done);
        const size_t samples = 2 * codewords, padded = ops::padded(samples);
        const gr_complex* h = d_fades.draw(
            first + done, codewords, csi ? csi + done * width : d_unused_csi.data());
        for (size_t tx = 0; tx < 2; tx++)
            std::copy_n(x[tx] + 2 * done, samples, d_sent[tx].data());
        for (size_t rx = 0; rx < n_rx; rx++) {
            gr_complex *path0 = d_paths[0].data(), *path1 = d_paths[1].data();
            for (size_t i = 0; i < codewords; i++) {
                const gr_complex a = h[i * width + 2 * rx], b = h[i * width + 2 * rx + 1];
                path0[2 * i] = path0[2 * i + 1] = a;
                path1[2 * i] = path1[2 * i + 1] = b;
            }
            ops::multiply(path0, path0, d_sent[0].data(), padded);
            ops::multiply(path1, path1, d_sent[1].data(), padded);
            ops::add(path0, path0, path1, samples);
            const gr_complex* noise =
                d_noise[rx].gaussians(2 * (first + done), samples, variance);
            ops::add(y[rx] + 2 * done, path0, noise, samples);
        }
    }
}

} // namespace gr::stbc
