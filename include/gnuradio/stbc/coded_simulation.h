// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/ldpc.h>
#include <gnuradio/stbc/simulation.h>

namespace gr::stbc {

/*!
 * \brief The counts of a coded run.
 *
 * Bits and bit errors are of information bits, after LDPC decoding. Codewords are still
 * space-time codewords, and their errors are those of the detector before it.
 */
struct STBC_API coded_tally : error_tally {
    uint64_t blocks = 0;              //!< LDPC blocks sent
    uint64_t block_errors = 0;        //!< blocks with a wrong information bit
    double weighted_block_errors = 0; //!< the sum of those blocks' weights
    //! The sum over clusters of (weighted block errors)^2.
    double weighted_block_squares = 0;

    //! Adds the counts of another run of the same point.
    void add(const coded_tally& other);

    //! The block error rate.
    double bler() const;

    //! How many equal, independent block errors would be as informative as those seen.
    double effective_block_errors() const;

    //! A 95% interval on the block error rate.
    std::pair<double, double> block_interval() const;
};

/*!
 * \brief One point of a coded BER curve.
 *
 * Random bits go through an LDPC code, the bit interleaver, a space-time code and a
 * fading channel, and come back through clipped max-log LLRs. A block takes whole
 * codewords; random bits fill its last one, as the next block's would in a stream.
 */
class STBC_API coded_simulation
{
public:
    //! The usual limit on an LLR. It costs the LDPC decoder nothing measurable.
    static constexpr double default_clip = 8;

    /*!
     * \brief Sets up a point, and runs nothing.
     *
     * `fec` is the LDPC code, and `clip` is as in code::soft_decode(), or no_clip. The
     * other arguments are those of simulation::simulation(). Importance sampling needs a
     * coherence of whole blocks.
     *
     * \throws std::invalid_argument, naming the cause.
     */
    coded_simulation(const code& code,
                     const ldpc& fec,
                     double snr_db,
                     uint64_t seed,
                     int n_rx = 2,
                     int64_t coherence = 1,
                     const fading_model& model = {},
                     bool importance = false,
                     double clip = default_clip,
                     const transceiver& ends = {});

    //! The amplifier's, if there is one.
    std::optional<operating_point> amplifier_point() const;

    //! The space-time codewords that carry one LDPC block.
    uint64_t codewords_per_block() const;

    //! Codewords per cluster, which is a whole number of blocks.
    uint64_t cluster() const;

    //! As simulation::run(), with `count` rounded up to whole blocks.
    coded_tally run(uint64_t first, uint64_t count, double seconds = HUGE_VAL) const;

    //! Makes every run(), now or later, end early with std::runtime_error.
    void cancel() { d_cancelled = true; }

private:
    struct setup;
    std::shared_ptr<const setup> d_setup;
    std::atomic<bool> d_cancelled{ false };
};

} // namespace gr::stbc
