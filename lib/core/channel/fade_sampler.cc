// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/fade_sampler.h"

namespace gr::stbc {

fade_sampler::fade_sampler(kernels::random_key key, size_t n_rx, double weak)
    : d_choices(key, random_use::choice), d_n_rx(n_rx)
{
    const double b = 1 / weak;
    double total = 0;
    const auto add = [&](double strong, double weak, double share) {
        d_rungs.push_back({ strong, weak, share });
        total += share;
    };
    for (int i = 0; i == 0 || std::ldexp(b, 2 - 2 * i) > 1; i++) {
        // Errors grow rarer and weightier up the ladder, so higher rungs get more draws.
        const double a = std::max(std::ldexp(b, -2 * i), 1.0),
                     share = std::ldexp(1, std::min(i, 5));
        add(a, b, std::max(share, 16.0)); // Orthogonal codes fail only at the foot.
        // A long, nearly singular difference is lost only in a far narrower fade.
        if (i > 0) {
            add(a, 6 * b, share);
            add(a, 36 * b, share);
        }
    }
    add(1, 1, total / 19);
    for (rung& r : d_rungs)
        r.share /= total;
}

void fade_sampler::bias(uint64_t first, size_t count, gr_complex* h)
{
    const uint32_t* words = d_choices.words(first, count);
    for (size_t i = 0; i < count; i++, words += 4) {
        size_t pick = 0;
        double left = words[0] * 0x1p-32;
        while (pick + 1 < d_rungs.size() && left >= d_rungs[pick].share)
            left -= d_rungs[pick++].share;
        const rung& r = d_rungs[pick];
        const double strong = 1 / std::sqrt(r.a), weak = 1 / std::sqrt(r.b);
        // (c, s) is uniform on the unit sphere of C^2, but for a phase that H absorbs.
        const double share = (words[1] + 0.5) * 0x1p-32;
        const double c = std::sqrt(share);
        const complex s = std::polar(std::sqrt(1 - share), 2 * pi * words[2] * 0x1p-32);
        for (size_t rx = 0; rx < d_n_rx; rx++, h += 2) {
            const complex along = complex(h[0]) * strong, across = complex(h[1]) * weak;
            h[0] = gr_complex(along * c - across * std::conj(s));
            h[1] = gr_complex(along * s + across * c);
        }
    }
}

double fade_sampler::weight(const gr_complex* h) const
{
    double p = 0, q = 0;
    complex x = 0;
    for (size_t rx = 0; rx < d_n_rx; rx++) {
        const complex a(h[2 * rx]), b(h[2 * rx + 1]);
        p += std::norm(a);
        q += std::norm(b);
        x += std::conj(a) * b;
    }
    const double spread = std::sqrt((p - q) * (p - q) + 4 * std::norm(x));
    const double l1 = (p + q + spread) / 2, l2 = std::max((p + q - spread) / 2, 0.0);
    double density = 0;
    for (const rung& r : d_rungs) {
        const double z = (r.b - r.a) * spread;
        density += r.share * std::pow(r.a * r.b, d_n_rx) *
                   std::exp(-(r.a - 1) * l1 - (r.b - 1) * l2) *
                   (z > 0 ? -std::expm1(-z) / z : 1);
    }
    return 1 / density;
}

double fade_sampler::heavy_weight() const
{
    return static_cast<double>(d_rungs.size()) / std::pow(d_rungs.front().b, d_n_rx - 1);
}

} // namespace gr::stbc
