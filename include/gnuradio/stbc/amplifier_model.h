// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>
#include <functional>

namespace gr::stbc {

/*!
 * \brief A memoryless power amplifier: its AM/AM and AM/PM curves.
 *
 * Amplitudes are in units of saturation, so the largest output is 1. The unit of input is
 * the one that back-off is counted from. For Saleh's model it is the input that gives the
 * largest output. Otherwise it is the input at which the small-signal gain would reach
 * that output. Constructors throw std::invalid_argument, naming the cause.
 */
class STBC_API amplifier_model
{
public:
    /*!
     * \param name "rapp:P", with a smoothness P from 0.5 to 100; "saleh", with his
     *        travelling-wave tube; or "saleh:A:B:C:D", for an amplitude of
     *        A r / (1 + B r^2) and a phase of C r^2 / (1 + D r^2) radians.
     */
    explicit amplifier_model(const std::string& name);

    /*!
     * \brief A measured table, with straight lines between its rows.
     *
     * Below the first row the amplifier is linear. Beyond the last its output stays as it
     * is.
     *
     * \param input_db 2 to 10,000 powers in dB or dBm, in rising order
     * \param output_db the output power at each
     * \param phase_deg the phase that it adds at each, or empty for none
     */
    amplifier_model(const std::vector<double>& input_db,
                    const std::vector<double>& output_db,
                    const std::vector<double>& phase_deg = {});

    //! Its usual spelling, or "table".
    const std::string& name() const { return d_name; }

    //! The output for a real input, which must not be negative.
    std::complex<double> response(double amplitude) const;

private:
    std::string d_name;
    std::function<std::complex<double>(double)> d_response;
};

//! An amplifier on each transmit antenna, and how it is driven.
struct amplifier_setting {
    amplifier_model model; //!< the amplifier's curves
    //! The input's saturation power over its mean power, from -20 to 60 dB.
    double backoff_db;
    //! Of a root-raised-cosine pulse, from 0.05 to 1. At 0 the amplifier acts on the
    //! symbols.
    double rolloff = 0;
};

/*!
 * What an amplifier makes of a signal. Its output is scaled back to the input's mean
 * power, and rotated so that the gain is real.
 */
struct operating_point {
    double gain;              //!< the least-squares gain from input to output, up to 1
    double output_backoff_db; //!< the largest output power over the mean, before that
                              //!< scaling
};

/*!
 * \brief The gain and output back-off of an amplifier that carries a code.
 *
 * \throws std::invalid_argument for a setting out of range.
 */
STBC_API operating_point find_operating_point(const code& code,
                                              const amplifier_setting& setting);

} // namespace gr::stbc
