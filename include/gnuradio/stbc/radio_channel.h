// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/radio_model.h>

namespace gr::stbc {

/*!
 * \brief Two radios and the air between them: two antennas in, one to four out.
 * \ingroup blocks
 *
 * It delays everything by 16 samples beyond the model's delays, and passes frequencies up
 * to 0.42 cycles per sample. The tags of its inputs are not passed on.
 */
class STBC_API radio_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<radio_channel>; //!< A shared handle.

    //! `snr_db` is the mean per receive antenna, over the whole band. Seed 0 draws one.
    static sptr
    make(double snr_db, int n_rx = 2, uint64_t seed = 0, const radio_model& model = {});

    //! Takes effect while running, and marks the place in the stream.
    virtual void set_snr_db(double snr_db) = 0;
    /*!
     * Likewise for everything else. Rayleigh paths keep their draws, as long as their
     * number and the seed stay the same.
     * \throws std::invalid_argument for a parameter out of range, and keeps the old
     * model.
     */
    virtual void set_model(const radio_model& model) = 0;
    //! Draws the paths and the noise anew, and marks the place. 0 draws a seed.
    virtual void set_seed(uint64_t seed) = 0;
    //! The SNR in use.
    virtual double snr_db() const = 0;
    //! The seed in use, which repeats this run.
    virtual uint64_t seed() const = 0;
};

} // namespace gr::stbc
