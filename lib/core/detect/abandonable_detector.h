// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detect/detector.h"
#include <functional>

namespace gr::stbc {

struct abandoned : std::exception {
};

//! Asks between every few codewords whether they are still wanted, and if not, throws
//! `abandoned`.
class abandonable_detector : public detector
{
public:
    abandonable_detector(const code& code, double clip, std::function<bool()> wanted)
        : d_inner(make_detector(code, { clip })),
          d_wanted(std::move(wanted)),
          d_symbols(code.symbols_per_codeword()),
          d_bits(code.bits_per_codeword()),
          // At worst, a codeword of over 24 bits takes a millisecond.
          d_slice(d_bits > 24 ? 64 : kernels::max_batch)
    {
    }

    size_t decide(const kernels::observation& in,
                  size_t codewords,
                  uint8_t* labels) const override
    {
        return in_slices(codewords, [&](size_t first, size_t count) {
            return d_inner->decide(
                advanced(in, first), count, labels + first * d_symbols);
        });
    }

    size_t soft_decide(const kernels::observation& in,
                       size_t codewords,
                       double noise_var,
                       float* llrs) const override
    {
        return in_slices(codewords, [&](size_t first, size_t count) {
            return d_inner->soft_decide(
                advanced(in, first), count, noise_var, llrs + first * d_bits);
        });
    }

private:
    template <class Work>
    size_t in_slices(size_t codewords, Work work) const
    {
        size_t redone = 0;
        for (size_t first = 0; first < codewords; first += d_slice) {
            if (!d_wanted())
                throw abandoned();
            redone += work(first, std::min(d_slice, codewords - first));
        }
        return redone;
    }

    std::shared_ptr<const detector> d_inner;
    std::function<bool()> d_wanted;
    size_t d_symbols, d_bits, d_slice;
};

} // namespace gr::stbc
