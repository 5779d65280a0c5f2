// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/constellation.h>
#include <gnuradio/stbc/noise_cov.h>
#include <array>
#include <cstdint>
#include <limits>
#include <optional>

namespace gr::stbc {

//! A 2x2 matrix, row by row. Rows are transmit antennas and columns are time.
using matrix2 = std::array<std::complex<double>, 4>;

//! The `clip` that leaves LLRs as they are.
constexpr float no_clip = std::numeric_limits<float>::infinity();

//! The smallest |det dX|^2 and four symbol differences that attain it.
struct gain_witness {
    double gain;                                    //!< the coding gain
    std::array<std::complex<double>, 4> difference; //!< one for each symbol
};

/*!
 * \brief A 2x2 space-time code on a constellation, with its exact ML decoder.
 *
 * A codeword X has entries of mean energy 2, and X/2 is transmitted. Objects are
 * immutable, cheap to copy and safe to share between threads. Constructors throw
 * std::invalid_argument, naming the cause.
 *
 * A codeword whose samples or CSI are not finite, or whose CSI is all zero, decodes to
 * labels 0 and LLRs 0. No other codeword is affected.
 */
class STBC_API code
{
public:
    /*!
     * \param name one of names()
     * \param points the constellation
     * \param r the coefficient of "rgy", within 1% of the unit circle. By default it is
     *        the best one for the constellation.
     */
    code(const std::string& name,
         const stbc::constellation& points,
         std::optional<std::complex<double>> r = std::nullopt);

    /*!
     * \brief The linear code X = sum of a[k] s_k + b[k] conj(s_k), of one to four
     * symbols.
     *
     * `b` may be empty. The matrices are scaled together to the usual energy.
     */
    code(const std::vector<matrix2>& a,
         const std::vector<matrix2>& b,
         const stbc::constellation& points);

    //! The named codes, such as "rgy", "golden" and "alamouti".
    static std::vector<std::string> names();
    //! The entry of names() that `name` means: "Silver" is "pga". Throws if there is
    //! none.
    static std::string usual_name(const std::string& name);

    //! The usual spelling of its name, or "custom".
    const std::string& name() const;
    //! The points that its symbols are taken from.
    const stbc::constellation& constellation() const;
    //! The coefficient of "rgy"; zero for a code that has none.
    std::complex<double> r() const;
    //! 4 for a full-rate code, and 2 for "alamouti".
    unsigned symbols_per_codeword() const;
    //! The bits in all the labels of one codeword.
    unsigned bits_per_codeword() const;
    //! The matrices a and b of the second constructor, as scaled.
    std::array<std::vector<matrix2>, 2> dispersion() const;
    //! The search that decodes it: "paired", "layered", "split", "orthogonal" or
    //! "sphere".
    std::string decoder() const;

    /*!
     * \brief The exact coding gain, and a difference that attains it.
     *
     * \throws std::length_error if the constellation has too many differences.
     */
    gain_witness worst_difference() const;
    //! The least |det dX|^2 between two codewords. It throws as worst_difference() does.
    double coding_gain() const { return worst_difference().gain; }
    //! Whether the coding gain is above 1e-14, which rounded points could not fake.
    bool full_diversity() const;
    //! Peak over mean energy of an entry of X, as a ratio.
    double papr() const;
    //! A sentence for the user if a quick search finds full diversity lost, else empty.
    std::string warning() const;

    //! Writes X/2 as x[codeword][tx][time]. Throws on a label outside the constellation.
    void encode(const uint8_t* labels, size_t codewords, gr_complex* x) const;

    //! Decodes y[codeword][rx][time] given h[codeword][rx][tx], for 1 to 4 antennas.
    void decode(const gr_complex* y,
                const gr_complex* h,
                int n_rx,
                size_t codewords,
                uint8_t* labels) const;

    //! As decode(), but writes bits_per_codeword() max-log LLRs, ln P(1)/P(0), for each.
    void soft_decode(const gr_complex* y,
                     const gr_complex* h,
                     int n_rx,
                     size_t codewords,
                     double noise_var,
                     float* llrs) const;

    /*!
     * The same, clamped to plus and minus `clip`, which must be positive. Each LLR is
     * within 0.25 of the exact one so clamped. This is much faster on large
     * constellations, and a clip of 8 costs an LDPC decoder nothing.
     */
    void soft_decode(const gr_complex* y,
                     const gr_complex* h,
                     int n_rx,
                     size_t codewords,
                     double noise_var,
                     double clip,
                     float* llrs) const;

    //! The detectors that decode_by() knows: "ml", "zf" and "mmse".
    static std::vector<std::string> detectors();

    /*!
     * \brief As decode(), by exact ML, zero forcing or unbiased MMSE.
     *
     * `detector` is one of detectors(). "zf" needs two antennas for more than two
     * symbols. `noise_var` is the variance of one complex noise sample, which only "mmse"
     * uses. If it is not given, it is estimated from these codewords.
     */
    void decode_by(const std::string& detector,
                   const gr_complex* y,
                   const gr_complex* h,
                   int n_rx,
                   size_t codewords,
                   std::optional<double> noise_var,
                   uint8_t* labels) const;

    //! As soft_decode(), by one of detectors().
    void soft_decode_by(const std::string& detector,
                        const gr_complex* y,
                        const gr_complex* h,
                        int n_rx,
                        size_t codewords,
                        double noise_var,
                        double clip,
                        float* llrs) const;

    /*!
     * \brief As decode_by(), in noise that is not white, or that differs from codeword to
     * codeword.
     *
     * \throws std::invalid_argument for a covariance that is not Hermitian and positive
     * definite, naming its codeword.
     */
    void decode(const gr_complex* y,
                const gr_complex* h,
                int n_rx,
                size_t codewords,
                const noise_cov& noise,
                uint8_t* labels,
                const std::string& detector = "ml") const;

    /*!
     * \brief As soft_decode_by() in such noise, and with what is known of the bits.
     *
     * `prior` is null, or has an LLR for each bit, which may be infinite but not NaN. The
     * result is then extrinsic: each bit's max-log posterior, less its own prior. Only
     * the detector "ml" takes priors.
     */
    void soft_decode(const gr_complex* y,
                     const gr_complex* h,
                     int n_rx,
                     size_t codewords,
                     const noise_cov& noise,
                     const float* prior,
                     float* llrs,
                     double clip = no_clip,
                     const std::string& detector = "ml") const;

    /*!
     * As decode(), but writes each symbol's least-squares value given the ML decisions on
     * the others. It is for drawing: errors in those make the clusters look too tight.
     */
    void estimate_symbols(const gr_complex* y,
                          const gr_complex* h,
                          int n_rx,
                          size_t codewords,
                          gr_complex* symbols) const;

    //! Equal ones have the same name, constellation and dispersion matrices.
    bool operator==(const code& other) const;
    //! The opposite of operator==().
    bool operator!=(const code& other) const { return !(*this == other); }

    struct parts;
    //! For the library's own use.
    const parts& internals() const { return *d_parts; }

private:
    std::shared_ptr<const parts> d_parts;
};

} // namespace gr::stbc
