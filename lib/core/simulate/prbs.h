// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::stbc {

//! The maximal-length sequence b[n] = b[n - order] XOR b[n - tap], not inverted.
class prbs
{
public:
    //! `order` is 7, 9, 11, 15, 23 or 31. The low `order` bits of `state` are not all
    //! zero.
    explicit prbs(int order, uint64_t state = UINT64_MAX);

    //! The next `bits` <= 24 bits, the first of them most significant.
    uint32_t next(unsigned bits);

    //! Takes `bits` bits as if it had made them itself.
    void follow(uint8_t value, unsigned bits) { d_state = d_state << bits | value; }

    //! True in the all-zero state, which the sequence never enters.
    bool stuck() const { return (d_state & ((uint64_t{ 1 } << d_order) - 1)) == 0; }

    unsigned order() const { return d_order; }

private:
    unsigned d_order, d_tap = 0;
    uint64_t d_state; //!< the latest bit lowest
};

/*!
 * Finds a PRBS in a stream of labels and counts its errors.
 *
 * A scout seeds itself from `order` received bits and is believed once it has predicted a
 * whole trial of labels with under a fifth of the bits wrong. In lock the reference runs
 * free, so each wrong bit counts once. When it starts to miss, the scout searches again,
 * and the counts since are held back: if the old reference recovers, it was a deep fade
 * and they stand; if the scout finds the sequence elsewhere, it was a slip and they are
 * dropped.
 */
class prbs_tracker
{
public:
    struct counts {
        uint64_t bits = 0, errors = 0;
        void add(const counts& other)
        {
            bits += other.bits;
            errors += other.errors;
        }
    };

    prbs_tracker(int order, int bits_per_symbol);

    void push(const uint8_t* labels, size_t count);

    //! Passes over so many labels that were lost, and stays in lock.
    void skip(size_t count);

    //! For the labels from here on. The sequence, and so the lock, carries on.
    void set_bits_per_symbol(unsigned bits) { d_bits = bits; }

    //! Counts the last good bits, which are otherwise held back. For the end of a stream.
    void flush();

    //! If the sequence goes on from elsewhere at once, as on a new run, that is no slip.
    void excuse_jump();

    bool locked() const { return d_state == state::locked; }
    uint64_t slips() const { return d_slips; }
    const counts& total() const { return d_total; }
    //! Bits received and not counted: before lock, around slips, and held back just now.
    uint64_t uncounted() const { return d_received - d_total.bits; }
    uint64_t lost() const { return d_lost; }

    void reset();

private:
    enum class state { searching, locked, doubting };
    static constexpr uint64_t trial = 256; //!< bits

    static bool good(const counts& c) { return 5 * c.errors < c.bits; }
    void track(uint8_t label);
    void scout(uint8_t label);

    unsigned d_bits;
    prbs d_reference, d_scout;
    state d_state = state::searching;
    unsigned d_seeded = 0;
    bool d_excused = false;
    counts d_total, d_held, d_stretch, d_trial;
    uint64_t d_received = 0, d_slips = 0, d_lost = 0;
};

} // namespace gr::stbc
