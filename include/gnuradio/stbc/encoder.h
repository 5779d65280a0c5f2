// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>

namespace gr::stbc {

/*!
 * \brief Turns symbols into two antenna streams, of two samples per codeword and total
 * power 1.
 * \ingroup stbc
 *
 * Symbols that do not fill a last codeword are dropped. A tag moves to the first sample
 * of its codeword.
 */
class STBC_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;
    static sptr make(const code& code);
};

} // namespace gr::stbc
