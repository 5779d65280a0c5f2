// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/stbc/ldpc.h>

namespace gr::stbc {

/*!
 * \brief An LDPC code as an encoder object for gr-fec's blocks, from bits to bits.
 *
 * Each block needs an object of its own. For the tagged and asynchronous blocks a packet
 * must be a whole number of LDPC blocks; any other stops the block with an error that
 * says so. Only the lowest bit of a byte counts, and the first byte above 1 is logged.
 */
STBC_API fec::generic_encoder::sptr ldpc_encoder(const ldpc& code);

//! The same for the decoder, from LLRs to bits. See ldpc::decode().
STBC_API fec::generic_decoder::sptr
ldpc_decoder(const ldpc& code, int iterations = ldpc::default_iterations);

} // namespace gr::stbc
