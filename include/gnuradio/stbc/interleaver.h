// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <cstdint>
#include <vector>

namespace gr::stbc {

/*!
 * \brief The bit interleaver: a pseudo-random order, which the length alone fixes.
 *
 * Bit i of an interleaved block is bit order[i] of the original. That spreads the bits of
 * one faded codeword, and the weak bits of a label, over an FEC block. gr-blocks'
 * blockinterleaver takes the order as it is. No release will change it.
 *
 * \param length bits in a block, from 1 to 2^20
 * \throws std::invalid_argument for any other.
 */
STBC_API std::vector<uint32_t> interleaver_order(int64_t length);

} // namespace gr::stbc
