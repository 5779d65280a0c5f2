// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/amplifier_model.h>
#include <gnuradio/sync_block.h>

namespace gr::stbc {

/*!
 * \brief A power amplifier on each of one or two streams.
 * \ingroup blocks
 *
 * The output is scaled back to the input's mean power, so that an SNR keeps its meaning,
 * and rotated so that gain() is real. A decoder should be given its CSI times gain().
 */
class STBC_API amplifier : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<amplifier>; //!< A shared handle.

    /*!
     * \param model the amplifier's curves
     * \param backoff_db as in amplifier_setting
     * \param code that of the encoder that feeds it
     */
    static sptr make(const amplifier_model& model, double backoff_db, const code& code);

    //! For a Gaussian signal, as OFDM is, of mean power `input_power` on each stream.
    static sptr make(const amplifier_model& model, double backoff_db, double input_power);

    //! Takes effect while running, and marks the place in the stream.
    virtual void set_backoff_db(double backoff_db) = 0;
    //! The input back-off in use.
    virtual double backoff_db() const = 0;

    //! As in operating_point.
    virtual double gain() const = 0;
    //! As in operating_point.
    virtual double output_backoff_db() const = 0;
};

} // namespace gr::stbc
