// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

//! Forms X/2 with VOLK, many codewords at a time. One thread may use it at a time.
class codeword_encoder
{
public:
    //! Each antenna takes two samples per codeword, `stride` from one codeword to the
    //! next.
    struct destination {
        std::array<gr_complex*, 2> antenna;
        size_t stride = 2;
    };

    explicit codeword_encoder(const code& code);

    void from_symbols(const gr_complex* symbols, size_t codewords, destination out);

    //! Bits of a label beyond the constellation's are ignored.
    void from_labels(const uint8_t* labels, size_t codewords, destination out);

    //! The same, as [codeword][tx][slot].
    std::vector<gr_complex> matrices(const std::vector<uint8_t>& labels)
    {
        std::vector<gr_complex> x(labels.size() / d_symbols * 4);
        if (!x.empty())
            from_labels(labels.data(), x.size() / 4, { { x.data(), x.data() + 2 }, 4 });
        return x;
    }

private:
    static constexpr size_t run = 256;

    struct term {
        size_t plane; //!< 2k for symbol k, 2k + 1 for its conjugate
        gr_complex weight;
    };

    template <class Source>
    void encode(Source symbol_at, size_t codewords, destination out);
    gr_complex* plane(size_t index) { return &d_planes[index * run]; }

    size_t d_symbols;
    std::vector<gr_complex> d_points;
    std::array<std::vector<term>, 4> d_entries;
    ops::buffer d_planes, d_sums;
};

} // namespace gr::stbc
