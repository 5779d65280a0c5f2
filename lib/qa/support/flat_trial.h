// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/link_trial.h"

namespace gr::stbc::qa {

//! A carrier offset of 5% of the symbol rate, a clock 50 ppm off, a fractional delay, a
//! skew of a tenth of a symbol, DC, and a Doppler of 5e-5 cycles a symbol.
radio_model faulty_flat_air(int oversample);

/*!
 * Sends single-carrier frames of 1500 bytes, each through a new fade of the model.
 * `snr_db` is a symbol's. The ideal receiver meets the same moving fade, with no other
 * fault, and knows it. With FEC the error rates are of frames, and a lost one is an
 * error.
 */
link_comparison compare_flat_with_ideal(const code& code,
                                        link::fec_choice fec,
                                        const radio_model& model,
                                        double snr_db,
                                        size_t frames);

} // namespace gr::stbc::qa
