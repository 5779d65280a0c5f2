// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/amplifier_model.h>
#include <gnuradio/stbc/fading_model.h>
#include <atomic>
#include <cmath>

namespace gr::stbc {

/*!
 * \brief The counts of a Monte Carlo run.
 *
 * Errors cluster in a codeword and in a fade, so the unit of evidence is a cluster: a
 * stretch of codewords that is independent of the others. Weights are 1 except under
 * importance sampling.
 */
struct STBC_API error_tally {
    uint64_t codewords = 0;              //!< space-time codewords sent
    uint64_t codeword_errors = 0;        //!< those with a wrong symbol
    uint64_t bits = 0;                   //!< bits sent
    uint64_t bit_errors = 0;             //!< wrong bits
    uint64_t clusters = 0;               //!< independent stretches
    double weighted_codeword_errors = 0; //!< the sum of the wrong codewords' weights
    double weighted_bit_errors = 0;      //!< the sum of the wrong bits' weights
    double weighted_squares = 0; //!< the sum over clusters of (weighted bit errors)^2
    double heavy_cluster = 0;    //!< the weighted bit errors that one bad cluster can add
    double weighted_codeword_squares = 0; //!< as weighted_squares, of codeword errors

    //! Adds the counts of another run of the same point.
    void add(const error_tally& other);

    //! The bit error rate.
    double ber() const;
    //! The codeword error rate: how often any symbol of a codeword is wrong.
    double cer() const;

    //! How many equal, independent errors would be as informative as those seen.
    double effective_errors() const;

    //! A 95% interval on the BER. With no errors it runs from 0 to an upper bound.
    std::pair<double, double> interval() const;

    //! The same for the codeword error rate.
    std::pair<double, double> codeword_interval() const;
};

//! How a simulated link departs from a linear transmitter and an ML receiver.
struct transceiver {
    std::string detector = "ml"; //!< one of code::detectors()
    //! The detector is given H times its gain, and takes its distortion for more noise.
    std::optional<amplifier_setting> amplifier{};
    //! The most times that a block is detected, from 1 to 32. Each time after the first
    //! has the LDPC decoder's priors.
    int passes = 1;
    //! The power of Gaussian error that each transmit antenna adds, over its signal's:
    //! from -100 to 0 dB.
    std::optional<double> tx_evm_db{};
    //! Whether the detector allows for that error, and an amplifier's distortion, coming
    //! through the channel. Otherwise it takes them for white noise.
    bool whiten = false;
    //! If not 0, each fade is estimated by least squares from this many pilot codewords,
    //! which have the data's SNR and transmit error.
    int pilots = 0;
};

//! One point of a BER curve: random labels through encoder, fading channel and ML
//! decoder.
class STBC_API simulation
{
public:
    //! The longest cluster, in codewords.
    static constexpr uint64_t max_cluster = 1 << 22;

    /*!
     * \brief Sets up a point, and runs nothing.
     *
     * Points of one seed are independent across SNRs. At one SNR all codes meet the same
     * fades and noise.
     *
     * \param code what is sent
     * \param snr_db the mean SNR at each receive antenna
     * \param seed fixes the bits, fades and noise
     * \param n_rx receive antennas, from 1 to 4
     * \param coherence codewords per fade
     * \param model any departure from independent Rayleigh fading. Measured matrices are
     *        drawn at random.
     * \param importance whether to draw deep fades more often, and weight their errors
     * \param ends any amplifier, and the detector
     * \throws std::invalid_argument, naming the cause.
     */
    simulation(const code& code,
               double snr_db,
               uint64_t seed,
               int n_rx = 2,
               int64_t coherence = 1,
               const fading_model& model = {},
               bool importance = false,
               const transceiver& ends = {});

    //! The amplifier's, if there is one.
    std::optional<operating_point> amplifier_point() const;

    //! Codewords per cluster.
    uint64_t cluster() const;

    /*!
     * Runs codewords `first` to `first` + `count` - 1; `first` must begin a cluster. On
     * one back end the result depends on nothing else. Any number of threads may call
     * this.
     *
     * Once `seconds` have passed it ends early, with the tally of fewer codewords.
     */
    error_tally run(uint64_t first, uint64_t count, double seconds = HUGE_VAL) const;

    //! Makes every run(), now or later, end early with std::runtime_error.
    void cancel() { d_cancelled = true; }

private:
    struct setup;
    std::shared_ptr<const setup> d_setup;
    std::atomic<bool> d_cancelled{ false };
};

} // namespace gr::stbc
