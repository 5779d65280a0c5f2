// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ofdm/frame_plan.h"
#include "link/sample_buffer.h"

namespace gr::stbc::link {

//! The errors in a frame of the test pattern.
struct pattern_errors {
    uint64_t bits = 0, errors = 0;
    uint64_t raw_bits = 0, raw_errors = 0; //!< before decoding, if it was coded
};

//! Reads what follows a header, a pair at a time as the samples come.
class payload_reader
{
public:
    virtual ~payload_reader() = default;

    //! With `keep_symbols`, it also estimates the first symbols, for display.
    virtual void begin(const sample_buffer& samples,
                       const frame_header& header,
                       const frame_plan& plan,
                       const code& code,
                       bool keep_symbols) = 0;

    //! The position that the samples must reach before pair `pair` can be read.
    virtual uint64_t needed_for(size_t pair) const = 0;

    //! Pairs count from 1 and come in order.
    virtual void read_pair(const sample_buffer& samples, size_t pair) = 0;

    //! Writes the payload and its CRC, still scrambled.
    virtual void finish(std::vector<uint8_t>& bytes) = 0;

    //! After finish(), adds the errors that a frame of the pattern had before decoding.
    virtual void count_raw_errors(pattern_errors&) {}

    //! In cycles per sample, as far as is known yet.
    virtual double carrier_offset() const = 0;
    //! How much faster the receiver's clock is, as a fraction.
    virtual double clock_offset() const = 0;

    //! After finish(), the payload's usual noise over the training's, as far as is known.
    virtual float excess_noise() const { return 1; }

    const std::vector<gr_complex>& symbols() const { return d_symbols; }

protected:
    void start_symbols(bool wanted)
    {
        d_symbols.clear();
        d_symbols_wanted = wanted;
    }

    //! Takes codewords as code::decode() does.
    void note_symbols(const code& code,
                      const gr_complex* y,
                      const gr_complex* h,
                      size_t antennas,
                      size_t count)
    {
        // Enough to fill a plot, which is drawn ten times a second.
        constexpr size_t enough = 1024;
        const size_t before = d_symbols.size();
        if (!d_symbols_wanted || before >= enough)
            return;
        d_symbols.resize(before + count * code.symbols_per_codeword());
        code.estimate_symbols(
            y, h, static_cast<int>(antennas), count, &d_symbols[before]);
    }

private:
    bool d_symbols_wanted = false;
    std::vector<gr_complex> d_symbols;
};

} // namespace gr::stbc::link
