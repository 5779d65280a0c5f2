// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ldpc.h>

namespace gr::stbc {

/*!
 * \brief A soft_decoder, a deinterleaver and an LDPC decoder in one loop.
 * \ingroup blocks
 *
 * It has soft_decoder's inputs, and gives the information bits, one in each byte. The
 * transmitter must interleave by interleaver_order(), from the stream's first bit on.
 * While an LDPC block fails, its codewords are detected again with the LDPC decoder's
 * priors. A tag goes to the first bit of the interleaver's span that its codeword starts
 * in.
 */
class STBC_API iterative_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<iterative_decoder>; //!< A shared handle.
    //! `passes` is 1 to 32, and the interleaver spans 1 to 512 LDPC `blocks`. The rest
    //! are as in soft_decoder::make().
    static sptr make(const code& code,
                     const ldpc& fec,
                     double noise_var,
                     int n_rx = 2,
                     int passes = 4,
                     double clip = 8,
                     int blocks = 1,
                     const std::string& noise_port = "none");

    //! Sets the most times that a codeword is detected, while running.
    virtual void set_passes(int passes) = 0;
    //! The limit in use.
    virtual int passes() const = 0;

    //! Sets the variance of one complex noise sample, while running.
    virtual void set_noise_var(double noise_var) = 0;
    //! The noise variance in use.
    virtual double noise_var() const = 0;

    //! As ml_decoder::set_code().
    virtual void set_code(const code& code) = 0;
};

} // namespace gr::stbc
