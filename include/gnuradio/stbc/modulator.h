// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc {

/*!
 * \brief Makes an encoder's two antennas fit for a radio: it adds preambles, pilots and a
 * waveform.
 * \ingroup blocks
 *
 * A frame goes out once 1,944 codewords and one more have come, or the code changes, or
 * the stream ends. Of the input's tags, only the code and the end of a label_packer's
 * data reach the demodulator.
 */
class STBC_API modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>; //!< A shared handle.

    //! No sample's magnitude exceeds `peak`, which is from 1e-6 to 1. An encoder's output
    //! gives each antenna an rms of a quarter of it.
    static sptr make(const waveform& form = {}, double peak = 0.7);
};

} // namespace gr::stbc
