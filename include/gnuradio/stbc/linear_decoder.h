// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

/*!
 * \brief As ml_decoder, by zero forcing or MMSE: baselines to compare it with.
 * \ingroup blocks
 *
 * A tag or a message "noise_var" sets the noise variance, as for soft_decoder.
 */
class STBC_API linear_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<linear_decoder>; //!< A shared handle.

    /*!
     * \param code what was sent
     * \param detector one of code::detectors()
     * \param noise_var of one complex sample; only "mmse" uses it
     * \param n_rx 1 to 4
     * \param threads 1 to 64, which share each run of codewords
     * \param noise_port as for ml_decoder; it takes the place of `noise_var`
     */
    static sptr make(const code& code,
                     const std::string& detector,
                     double noise_var,
                     int n_rx = 2,
                     int threads = 1,
                     const std::string& noise_port = "none");

    //! Sets the variance of one complex noise sample, while running.
    virtual void set_noise_var(double noise_var) = 0;
    //! The noise variance in use.
    virtual double noise_var() const = 0;

    //! As ml_decoder::set_code().
    virtual void set_code(const code& code) = 0;
};

} // namespace gr::stbc
