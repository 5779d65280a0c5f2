// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

/*!
 * \brief A constellation to look at: ml_decoder's inputs in, code::estimate_symbols()
 * out. \ingroup stbc
 */
class STBC_API symbol_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_estimator>;
    static sptr make(const code& code, int n_rx = 2);
};

} // namespace gr::stbc
