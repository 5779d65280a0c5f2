// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

/*!
 * \brief Exact maximum-likelihood decoding: n_rx antenna streams and CSI in, one label
 * per byte out.
 * \ingroup blocks
 *
 * A partial last codeword is dropped. A tag moves to the first label of its codeword,
 * once, however many inputs carry it.
 *
 * `noise_port` adds a last input, with an item for each codeword. With "variance" that is
 * a float. With "covariance" it is n_rx by n_rx complex values, as in noise_cov. A
 * codeword whose noise is invalid is decoded as if its channel were zero.
 */
class STBC_API ml_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ml_decoder>; //!< A shared handle.

    //! `n_rx` is 1 to 4. `threads`, 1 to 64, share each run of codewords.
    static sptr make(const code& code,
                     int n_rx = 2,
                     int threads = 1,
                     const std::string& noise_port = "none");

    /*!
     * A decoder that an encoder feeds follows that encoder's tags by itself, and leaves
     * the switch to them. Any other, such as one that reads a recording, switches at
     * once.
     */
    virtual void set_code(const code& code) = 0;
};

} // namespace gr::stbc
