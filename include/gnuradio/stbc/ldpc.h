// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::stbc {

/*!
 * \brief One of the twelve LDPC codes of IEEE 802.11n, with its decoder.
 *
 * Bits go one per byte. Objects are immutable, cheap to copy and safe to share between
 * threads. Errors are std::invalid_argument, naming the cause.
 */
class STBC_API ldpc
{
public:
    //! The longest block, which corrects best.
    static constexpr int default_length = 1944;
    //! Decoding stops sooner once the checks hold, which usually takes fewer than 6.
    static constexpr int default_iterations = 30;
    //! The most iterations that may be asked for.
    static constexpr int max_iterations = 1000;

    /*!
     * \param rate one of rates(), such as "3/4"
     * \param length the coded bits in a block, one of lengths()
     */
    explicit ldpc(const std::string& rate, int length = default_length);

    //! The rates that there are: "1/2", "2/3", "3/4" and "5/6".
    static std::vector<std::string> rates();
    //! The block lengths that there are: 648, 1296 and 1944.
    static std::vector<int> lengths();

    //! Its rate, such as "3/4".
    const std::string& rate() const;
    //! Information bits in a block.
    size_t k() const;
    //! Coded bits in a block.
    size_t n() const;

    /*!
     * Takes k() bits for each block, and writes n(): the same, and then the parity bits.
     * Throws on a byte that is neither 0 nor 1.
     */
    void encode(const uint8_t* bits, size_t blocks, uint8_t* words) const;

    //! What decode() found, over all its blocks.
    struct report {
        size_t failures;     //!< blocks whose parity checks do not hold in the end
        uint64_t iterations; //!< in all
    };

    /*!
     * Takes n() LLRs, ln P(1)/P(0), for each block, and writes k() bits. A block that
     * fails gets the decoder's last guess.
     *
     * LLRs may be of any size, or infinite. True LLRs decode fastest; a block of others
     * is rescaled. NaN counts as 0, which says nothing of its bit.
     *
     * `iterations` is the most for one attempt at a block, from 1 to max_iterations.
     */
    report decode(const float* llrs,
                  size_t blocks,
                  uint8_t* bits,
                  int iterations = default_iterations) const;

    /*!
     * As decode(), but writes the posterior LLR of each of a block's n() bits. That less
     * the LLR that was given is a prior for code::soft_decode(). It runs all the
     * iterations, even once the checks hold.
     */
    void soft_decode(const float* llrs,
                     size_t blocks,
                     float* posteriors,
                     int iterations = default_iterations) const;

    struct parts;
    //! For the library's own use.
    const parts& internals() const { return *d_parts; }

private:
    std::shared_ptr<const parts> d_parts;
};

} // namespace gr::stbc
