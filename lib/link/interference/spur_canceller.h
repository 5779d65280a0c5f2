// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/interference/spur_search.h"

namespace gr::stbc::link {

/*!
 * Subtracts steady tones from the samples as they come, with no delay. A loop follows
 * each tone's amplitudes and frequency, which makes a very narrow notch. Nothing depends
 * on how the stream is cut.
 */
class spur_canceller
{
public:
    //! The samples since the last call lose the known spurs.
    void clean(sample_buffer& samples);

    /*!
     * Takes a spur out of the last spur_search::window samples, in which it was found,
     * and out of those to come. Their end must be a whole number of windows from the
     * stream's origin. Returns false, and does nothing, if it is known already or is one
     * too many.
     */
    bool adopt(sample_buffer& samples, const spur& found);

    //! For a stream that ends here.
    void forget() { d_locks.clear(); }

    //! The strongest, if there is one.
    std::optional<spur> strongest() const;

private:
    //! Samples between updates of the loops.
    static constexpr size_t step = 256;

    struct lock {
        spur tone;          //!< with its amplitudes at the start of this step
        ops::buffer phasor; //!< over this step
        //! What the loop alone would leave in the amplitudes' power, with no tone there.
        float jitter = 0;

        float power() const
        {
            return Eigen::ArrayXcf::Map(tone.amplitude.data(), max_antennas).abs2().sum();
        }
        void tune();
    };

    void update(const sample_buffer& samples, uint64_t first);
    void update(lock& l, const sample_buffer& samples, uint64_t first) const;

    std::vector<lock> d_locks;
    std::array<gr_complex, max_antennas> d_dc{};
    uint64_t d_cleaned = sample_buffer::origin;
};

} // namespace gr::stbc::link
