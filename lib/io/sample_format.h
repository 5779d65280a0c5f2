// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/stbc/api.h>
#include <cstdint>
#include <string>
#include <vector>

//! Samples in files and pipes.
namespace gr::stbc::io {

/*!
 * One of SigMF's complex types. An integer type's largest signed value stands for 1, and
 * an unsigned type has 0 in the middle of its range. Strides count samples.
 */
struct STBC_API sample_format {
    const char* name;
    size_t bytes;   //!< of one sample
    bool saturates; //!< whether it is an integer type
    void (*decode)(const uint8_t* in, size_t stride, size_t count, gr_complex* out);
    //! Integers are rounded and saturate. NaN gives 0.
    void (*encode)(const gr_complex* in, size_t count, uint8_t* out, size_t stride);

    static const std::vector<sample_format>& all();
    //! \throws std::invalid_argument for an unknown name.
    static const sample_format& find(const std::string& name);
};

} // namespace gr::stbc::io
