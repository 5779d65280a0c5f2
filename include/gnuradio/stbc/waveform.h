// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <optional>
#include <string>
#include <vector>

namespace gr::stbc {

//! How codewords become samples. Both ends of a link must have the same.
class STBC_API waveform
{
public:
    static constexpr int max_oversample = 16;     //!< The most that `oversample` may be.
    static constexpr int usual_fft_len = 64;      //!< As in 802.11a.
    static constexpr double usual_rolloff = 0.25; //!< A common choice for APSK.

    /*!
     * \param name "ofdm" or "single-carrier"
     * \param oversample For a single carrier, the samples in a symbol: 2 or more, and by
     *        default 2. For OFDM it multiplies the samples, and is by default 1. From 2
     * on, the spectrum is filtered. \param fft_len 64 or 128, for OFDM alone \param
     * rolloff of the root-raised-cosine pulses, from 0.1 to 1, for a single carrier alone
     * \throws std::invalid_argument, naming the cause.
     */
    waveform(const std::string& name = "ofdm",
             std::optional<int> oversample = {},
             int fft_len = usual_fft_len,
             double rolloff = usual_rolloff);
    //! So that a name can stand for a waveform.
    waveform(const char* name) : waveform(std::string(name)) {}

    //! "ofdm" and "single-carrier".
    static std::vector<std::string> names();

    //! In its usual spelling.
    const std::string& name() const { return d_name; }
    //! Whether that is "ofdm".
    bool is_ofdm() const { return d_name == "ofdm"; }
    //! As given, or the default.
    int oversample() const { return d_oversample; }
    //! As given.
    int fft_len() const { return d_fft_len; }
    //! As given.
    double rolloff() const { return d_rolloff; }

    //! The tones in use: 52 or 104, or 1 for a single carrier.
    int tones() const;
    //! How many would fill the sampled band. A symbol's SNR is the whole band's times
    //! this over tones().
    int bins() const;
    //! The width of its radio channel in cycles per sample, outside which power is
    //! leakage.
    double bandwidth() const;

private:
    std::string d_name;
    int d_oversample, d_fft_len;
    double d_rolloff;
};

} // namespace gr::stbc
