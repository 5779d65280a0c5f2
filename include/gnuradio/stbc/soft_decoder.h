// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

/*!
 * \brief As ml_decoder, but gives one exact max-log LLR, ln P(1)/P(0), per bit.
 * \ingroup blocks
 *
 * The noise variance is that of one complex sample. A tag "noise_var" on any input sets
 * it from that codeword on. The message port "noise_var" takes a number, a pair that ends
 * in one, or a dictionary with that key. A value that is not positive is logged and
 * ignored.
 *
 * With a `clip`, LLRs are clamped to plus and minus that, as by code::soft_decode().
 * `detector` is one of code::detectors().
 */
class STBC_API soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>; //!< A shared handle.
    //! With exact LLRs. `n_rx` is 1 to 4, and `threads` 1 to 64.
    static sptr make(const code& code, double noise_var, int n_rx = 2, int threads = 1);
    //! The same, with a limit on the LLRs, a choice of detector, and ml_decoder's
    //! `noise_port`, which takes the place of `noise_var`.
    static sptr make(const code& code,
                     double noise_var,
                     int n_rx,
                     int threads,
                     double clip,
                     const std::string& detector = "ml",
                     const std::string& noise_port = "none");

    //! Sets the variance of one complex noise sample, while running.
    virtual void set_noise_var(double noise_var) = 0;
    //! The noise variance in use.
    virtual double noise_var() const = 0;

    //! Takes a positive number, or no_clip.
    virtual void set_clip(double clip) = 0;
    //! The limit in use.
    virtual double clip() const = 0;

    //! As ml_decoder::set_code().
    virtual void set_code(const code& code) = 0;
};

} // namespace gr::stbc
