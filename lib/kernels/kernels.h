// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/noise_cov.h>
#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <tuple>

//! The SIMD inner loops. Each is written once with Highway and built for every back end.
namespace gr::stbc::kernels {

constexpr size_t max_points = 256;
constexpr size_t max_rx = 4;
//! In one codeword: four symbols of max_points.
constexpr size_t max_bits = 32;
//! Every count passed to a kernel is a multiple of this, the widest vector's lanes.
constexpr size_t granule = 16;
//! The most codewords that one call searches.
constexpr size_t max_batch = 256;

//! What the code's Gram matrix G allows, whatever the channel.
enum class code_shape {
    orthogonal, //!< two symbols that never interfere
    paired,     //!< two orthogonal pairs: given one pair, the other is sliced
    split,      //!< two pairs that never interfere with each other
    layered,    //!< any four symbols with a complex G
};

//! How the nearest point is found.
enum class slicer_kind {
    grid,   //!< a full rectangle of equal steps: round and clamp
    octant, //!< the square's symmetry: fold, then try one octant's points
    list,   //!< try every point
};

//! A table of points. The kernels' unit of length makes a grid's step 1.
struct point_table {
    alignas(64) float re[max_points];
    alignas(64) float im[max_points];
    alignas(64) float energy[max_points];
    size_t size;
};

/*!
 * With P = H^H H = [p, x; x*, q] and Z = H^H Y, the ML metric is
 * s^H G s - 2 Re(v^H s), where G is linear in P and v is linear in Z.
 */
template <class Real>
struct metric_weights {
    Real gram[4][4][2][4]; //!< [row][column][re, im] as weights of p, q, Re x, Im x
    Real matched[8][8];    //!< v's real components as weights of Z's
};

//! A code and constellation, digested for the search.
struct search_plan {
    point_table points;                    //!< sorted by imaginary part, then real part
    point_table by_label;                  //!< the same in the order of their labels
    point_table octant;                    //!< those with re >= im >= 0
    alignas(64) float padding[max_points]; //!< 0 for a point, huge beyond the last
    alignas(64) float penalty[max_points]; //!< padding + ridge * (peak - energy)
    alignas(64) int32_t label[max_points];
    //! For an octant of up to 4 points: [k + 4 (mirrored + 2 (re < 0) + 4 (im < 0))] is
    //! the index of that image of its point k.
    alignas(64) int32_t unfolded[32];
    std::tuple<metric_weights<float>, metric_weights<double>> weights;
    float peak;           //!< the largest energy of a point
    float signal_bound;   //!< the order of the largest s^H G s when p + q = 1
    float ridge;          //!< added to G's diagonal; `penalty` takes it out again
    size_t columns, rows; //!< a grid's size
    size_t bits;          //!< per label
    //! If a label's last bits set the imaginary part alone, and the rest the real part,
    //! how many the last are. Otherwise 0.
    size_t im_bits;
    code_shape shape;
    slicer_kind slicer;
    bool real_pairs; //!< G is real within (s1, s2) and within (s3, s4)
    //! The structure holds in double precision, as in every named code. It does not in
    //! matrices that were rounded to single.
    bool exact_structure;
};

//! Whether the points are a square grid, and each half of a label sets one axis.
inline bool has_square_axes(const search_plan& plan)
{
    return plan.slicer == slicer_kind::grid && 2 * plan.im_bits == plan.bits;
}

//! What is known of the codewords' bits from elsewhere.
struct prior_llrs {
    const float* llrs = nullptr; //!< ln P(1)/P(0), and never NaN. Null for nothing.
    size_t width = 0;            //!< the bits in a codeword
};

//! Where a run of codewords lies. Strides count complex values from codeword to codeword.
struct observation {
    const std::complex<float>* y[max_rx]; //!< two time slots per codeword
    const std::complex<float>* h;         //!< 2 * n_rx per codeword, H row by row
    size_t y_stride;
    size_t n_rx;
    prior_llrs prior{};
};

//! The same run, from codeword `first` on.
inline observation advanced(observation in, size_t first)
{
    for (size_t rx = 0; rx < in.n_rx; rx++)
        in.y[rx] += first * in.y_stride;
    in.h += first * 2 * in.n_rx;
    in.prior.llrs += first * in.prior.width;
    return in;
}

//! The same for their noise.
inline noise_cov advanced(noise_cov noise, size_t n_rx, size_t first)
{
    const auto advance = [&](auto*& values) {
        const bool variances = std::is_floating_point_v<std::decay_t<decltype(*values)>>;
        values += variances ? first : first * n_rx * n_rx;
    };
    if (!noise.shared)
        std::visit(advance, noise.values);
    return noise;
}

//! One bit per codeword of a batch.
struct codeword_set {
    uint64_t words[max_batch / 64] = {};
    bool has(size_t codeword) const
    {
        return (words[codeword / 64] >> (codeword % 64) & 1) != 0;
    }
    bool empty() const
    {
        return std::all_of(words, std::end(words), [](uint64_t w) { return w == 0; });
    }
    void add(size_t first, uint64_t bits) { words[first / 64] |= bits << (first % 64); }
};

/*!
 * The codewords for which single precision cannot vouch: a near tie, or input that is
 * zero, not finite or extremely scaled. The output for such a codeword is in range but
 * arbitrary.
 */
struct doubts : codeword_set {
    static constexpr size_t max_tied = 4;
    //! The labels that s3 and that s4 may have, with repeats to fill the lists.
    using rival_labels = std::array<std::array<uint8_t, max_tied>, 2>;

    //! Those whose s3 and s4 are sure to be among their `rivals`, as the labels written
    //! are.
    codeword_set narrowed;
    rival_labels rivals[max_batch]; //!< set only for those
};

//! An LLR is a difference of metrics over `noise_var`, clamped to plus and minus `clip`.
struct llr_scale {
    float noise_var;
    float clip; //!< infinite for none
};

//! Names one of 2^128 independent random sequences.
struct random_key {
    uint64_t seed;
    uint64_t stream;
};

//! Writes the ML labels of `count` <= max_batch codewords.
doubts hard_search(const search_plan& plan,
                   const observation& in,
                   size_t count,
                   uint8_t* labels);

//! Writes the max-log LLRs of `count` <= max_batch codewords, from every candidate.
doubts soft_search(const search_plan& plan,
                   const observation& in,
                   size_t count,
                   llr_scale scale,
                   float* llrs);

//! The same for an observation with priors: each bit's posterior, less its own prior.
doubts extrinsic_search(const search_plan& plan,
                        const observation& in,
                        size_t count,
                        llr_scale scale,
                        float* llrs);

//! As soft_search(), from only the candidates that the clip leaves in play. It takes a
//! paired or layered code on at least `granule` points.
doubts clipped_search(const search_plan& plan,
                      const observation& in,
                      size_t count,
                      llr_scale scale,
                      float* llrs);

/*!
 * Writes the LLRs of a linear detector. `noise_to_signal` is the noise's variance over
 * the mean energy of the plan's points for MMSE, and 0 for zero forcing.
 */
doubts linear_llrs(const search_plan& plan,
                   const observation& in,
                   size_t count,
                   llr_scale scale,
                   float noise_to_signal,
                   float* llrs);

//! The same for its labels.
doubts linear_labels(const search_plan& plan,
                     const observation& in,
                     size_t count,
                     float noise_to_signal,
                     uint8_t* labels);

//! What a covariance must keep to.
struct covariance_limits {
    //! Of a variance. Single precision then holds the inverse of its root.
    static constexpr double least = 1e-60, most = 1e60;
    //! Of an entry's distance from its mirror's conjugate, over the root of the two
    //! variances. It is a hundred roundings of single precision.
    static constexpr double asymmetry = 1e-5;
    //! Of an antenna's variance, what must be left once the antennas before it have
    //! predicted what they can. Any less may be only the rounding of a singular matrix.
    template <class Real>
    static constexpr double unpredicted = sizeof(Real) == sizeof(float) ? 1e-6 : 1e-13;
};

/*!
 * Multiplies Y and H by the inverse of the covariance's Cholesky factor, which leaves
 * white noise of variance 1, and writes them as [codeword][rx][2]. `count` <= max_batch
 * may be any number, but `in`, `y` and `h` must have room to the end of its last granule.
 * Returns the codewords whose noise is outside the limits. Their H becomes zero.
 */
codeword_set whiten(const observation& in,
                    const noise_cov& noise,
                    size_t count,
                    std::complex<float>* y,
                    std::complex<float>* h);

//! Writes Threefry-4x32-20's four words for each of `count` counters from `first`.
void random_words(random_key key, uint64_t first, size_t count, uint32_t* words);

//! Writes two circular Gaussians of deviation `sigma` for each of `count` counters.
void gaussian_pairs(
    random_key key, uint64_t first, size_t count, float sigma, std::complex<float>* out);

} // namespace gr::stbc::kernels
