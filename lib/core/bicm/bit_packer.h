// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/endian/conversion.hpp>
#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::stbc {

//! Up to 64 bits, first in and first out. In a value, the first is the most significant.
class bit_queue
{
public:
    unsigned size() const { return d_size; }

    //! The low `bits` <= 8 bits of `value`.
    void push(unsigned value, unsigned bits)
    {
        d_bits = d_bits << bits | (value & ((1U << bits) - 1));
        d_size += bits;
    }

    //! Zeros stand in for any that it lacks.
    uint8_t pop(unsigned bits)
    {
        if (d_size < bits)
            push(0, bits - d_size);
        d_size -= bits;
        return static_cast<uint8_t>(d_bits >> d_size & ((1U << bits) - 1));
    }

private:
    uint64_t d_bits = 0;
    unsigned d_size = 0;
};

//! Regroups a stream of bits from `from` to `to` in each byte, and drops any left over.
inline std::vector<uint8_t>
repack(const std::vector<uint8_t>& in, unsigned from, unsigned to)
{
    std::vector<uint8_t> out(in.size() * from / to);
    // The usual labels, in a loop that the compiler vectorises.
    if (from == 4 && to == 8) {
        std::generate(out.begin(), out.end(), [pair = in.data()]() mutable {
            pair += 2;
            return static_cast<uint8_t>(pair[-2] << 4 | (pair[-1] & 15));
        });
        return out;
    }
    // The product gathers eight bytes' low bits into its top byte, the first bit highest.
    const auto gathered = [](const uint8_t* eight) {
        return static_cast<uint8_t>(
            boost::endian::load_little_u64(eight) * 0x8040201008040201 >> 56);
    };
    if (from == 1 && to == 8) {
        std::generate(out.begin(), out.end(), [&, eight = in.data()]() mutable {
            eight += 8;
            return gathered(eight - 8);
        });
        return out;
    }
    bit_queue queue;
    auto take = [&, next = out.data()](unsigned value, unsigned bits) mutable {
        for (queue.push(value, bits); queue.size() >= to;)
            *next++ = queue.pop(to);
    };
    const uint8_t *byte = in.data(), *const end = byte + in.size();
    for (; from == 1 && end - byte >= 8; byte += 8)
        take(gathered(byte), 8);
    for (; byte < end; byte++)
        take(*byte, from);
    return out;
}

} // namespace gr::stbc
