// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/codes/codeword_encoder.h"
#include <algorithm>

namespace gr::stbc {

codeword_encoder::codeword_encoder(const code& code)
    : d_symbols(code.symbols_per_codeword()),
      d_points(code.constellation().points()),
      d_planes(2 * d_symbols * run),
      d_sums(4 * run)
{
    const auto matrices = code.dispersion();
    for (size_t entry = 0; entry < 4; entry++)
        for (size_t index = 0; index < 2 * d_symbols; index++) {
            const complex weight = matrices[index % 2][index / 2][entry] / 2.0;
            if (std::abs(weight) > 1e-12)
                d_entries[entry].push_back({ index, gr_complex(weight) });
        }
}

template <class Source>
void codeword_encoder::encode(Source symbol_at, size_t codewords, destination out)
{
    for (size_t first = 0; first < codewords; first += run) {
        const size_t count = std::min(run, codewords - first),
                     padded = ops::padded(count);
        for (size_t k = 0; k < d_symbols; k++) {
            gr_complex* symbols = plane(2 * k);
            for (size_t i = 0; i < count; i++)
                symbols[i] = symbol_at((first + i) * d_symbols + k);
            ops::conjugate(plane(2 * k + 1), symbols, padded);
        }
        for (size_t entry = 0; entry < 4; entry++) {
            // An entry that no symbol reaches stays zero.
            gr_complex* sum = &d_sums[entry * run];
            for (const term& t : d_entries[entry]) {
                if (&t == d_entries[entry].data())
                    ops::scale(sum, plane(t.plane), t.weight, padded);
                else
                    ops::add_scaled_conjugate(sum, plane(t.plane ^ 1), t.weight, padded);
            }
        }
        for (size_t tx = 0; tx < 2; tx++) {
            const gr_complex* slots = &d_sums[2 * tx * run];
            gr_complex* to = out.antenna[tx] + first * out.stride;
            for (size_t i = 0; i < count; i++, to += out.stride) {
                to[0] = slots[i];
                to[1] = slots[run + i];
            }
        }
    }
}

void codeword_encoder::from_symbols(const gr_complex* symbols,
                                    size_t codewords,
                                    destination out)
{
    encode([symbols](size_t i) { return symbols[i]; }, codewords, out);
}

void codeword_encoder::from_labels(const uint8_t* labels,
                                   size_t codewords,
                                   destination out)
{
    encode([labels, points = d_points.data(), mask = d_points.size() - 1](
               size_t i) { return points[labels[i] & mask]; },
           codewords,
           out);
}

} // namespace gr::stbc
