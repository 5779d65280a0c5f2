// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/volk_ops.h"
#include "kernels/kernels.h"

namespace gr::stbc {

//! Each use of randomness has its own sequence, so adding one disturbs no other.
enum class random_use : uint8_t {
    noise,
    gain,
    doppler,
    csi_error,
    choice,
    labels,
    phase,
    interleaver,
    interference,
    neighbours,
    tx_error
};

//! `seed`, or a fresh one that is not 0 and that JSON readers hold exactly, if it is 0.
uint64_t resolve_seed(uint64_t seed);

//! Random access to one random sequence. Results stay valid until the next call.
class random_sequence
{
public:
    //! The low 48 bits of `key.stream` and the low 8 of `index` tell sequences apart.
    random_sequence(kernels::random_key key, random_use use, size_t index = 0);

    //! `count` circular Gaussians from position `first`; aligned if `first` is even.
    gr_complex* gaussians(uint64_t first, size_t count, double variance = 1);

    //! Four uniform words for each of `count` positions from `first`.
    uint32_t* words(uint64_t first, size_t count);

private:
    kernels::random_key d_key;
    ops::buffer d_gaussians;
    volk::vector<uint32_t> d_words;
};

} // namespace gr::stbc
