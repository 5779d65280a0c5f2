// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/ldpc.h"
#include <gnuradio/stbc/ldpc.h>

namespace gr::stbc {

struct ldpc::parts {
    std::string rate;
    kernels::ldpc_graph graph;
};

//! Brings one block's LLRs to the fixed point of the LDPC kernel, and runs that.
class block_decoder
{
public:
    block_decoder(const ldpc& code, const float* llrs)
        : d_graph(code.internals().graph), d_llrs(llrs)
    {
    }

    // As ldpc's, for LLRs of any scale.
    kernels::ldpc_outcome decode(unsigned iterations, uint8_t* bits);
    void soft_decode(unsigned iterations, float* posteriors);

    //! Goes on from `memory`, which needs true LLRs. Returns whether the checks hold.
    bool resume(unsigned iterations, uint8_t* bits, kernels::ldpc_memory& memory);

    //! What the other bits say of one, as ln P(1)/P(0), after resume().
    static float extrinsic(const kernels::ldpc_memory& memory, size_t bit)
    {
        return static_cast<float>(memory.extrinsic[bit]) / -kernels::fixed_llrs::unit;
    }

private:
    float quantise(float exponent);
    void rescale(float low, float high);

    const kernels::ldpc_graph& d_graph;
    const float* d_llrs;
    float d_gain = 1;
    kernels::fixed_llrs d_fixed;
};

} // namespace gr::stbc
