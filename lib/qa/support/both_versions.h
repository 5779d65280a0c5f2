// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a test once with coded frames and once with uncoded ones, on one waveform or both.
#pragma once

#include "link/framing/frame_header.h"
#include "qa/support/check.h"
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc::qa {

//! The rate of the frames that a test sends.
inline link::fec_choice fec;

//! And their waveform.
inline const char* waveform_name = "ofdm";

template <class Body>
void with_and_without_fec(Body body)
{
    for (const char* rate : { "3/4", "none" }) {
        fec = link::find_fec(rate);
        const std::string error = error_of(body);
        fec.reset();
        QA_CHECK(error.empty(), "with fec ", rate, ": ", error);
    }
}

template <class Body>
void on_both_waveforms(Body body)
{
    for (const char* name : { "single-carrier", "ofdm" }) {
        waveform_name = name;
        const std::string error = error_of([&] { with_and_without_fec(body); });
        waveform_name = "ofdm";
        QA_CHECK(error.empty(), name, ", ", error);
    }
}

} // namespace gr::stbc::qa

#define QA_TEST_BOTH_VERSIONS(suite, name)                                    \
    static void name##_once();                                                \
    QA_TEST(suite, name) { gr::stbc::qa::with_and_without_fec(name##_once); } \
    static void name##_once()

#define QA_TEST_ALL_VERSIONS(suite, name)                                  \
    static void name##_once();                                             \
    QA_TEST(suite, name) { gr::stbc::qa::on_both_waveforms(name##_once); } \
    static void name##_once()
