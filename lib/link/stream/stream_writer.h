// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_shaper.h"

namespace gr::stbc::link {

//! Cuts a stream of codewords into frames, each of which says where it lies.
class stream_writer
{
public:
    //! A header names this if the code is not known.
    static constexpr uint32_t no_scheme = 0xFFFFFF;

    stream_writer(const waveform& form, double peak) : d_shaper(form, peak) {}

    //! Begins another stream, and forgets any codewords that were held.
    void restart();

    //! For the frame that is being filled.
    void set_scheme(uint32_t id) { d_scheme = id; }
    void set_last_bits(unsigned bits) { d_place.last_bits = bits; }

    size_t held() const { return d_place.codewords; }

    //! The codewords that the frame can still take.
    size_t room() const
    {
        return stream_place::grid - d_place.position % stream_place::grid - held();
    }

    //! Two samples of each antenna make a codeword. `count` is at most room().
    void push(const gr_complex* first, const gr_complex* second, size_t count);

    //! The frame of the codewords held, of which there must be one. Valid until the next
    //! call.
    const tx_samples& write(bool last);

    const tx_samples& flush() { return d_shaper.flush(); }

private:
    frame_shaper d_shaper;
    uint32_t d_scheme = no_scheme;
    stream_place d_place{ 0, 0, 0, true };
    std::vector<gr_complex> d_codewords; //!< each as [tx][slot]
};

} // namespace gr::stbc::link
