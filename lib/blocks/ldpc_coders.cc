// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/common.h"
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/ldpc_coders.h>
#include <algorithm>

namespace gr::stbc {
namespace {

// The input is void* in GNU Radio 3.10.5, and const void* in 3.10.12.
template <class Base, class Input>
Input input_of(void (Base::*)(Input, void*));

/*!
 * gr-fec's packet blocks size their buffers by the rate, so a packet cannot be padded or
 * shortened here. They also set a frame size at start-up that no packet need have, so a
 * bad size is refused only when a packet of it comes.
 */
template <class Base>
class ldpc_coder : public Base
{
public:
    ldpc_coder(const char* name, const ldpc& code)
        : Base(name), d_code(code), d_frame_size(code.k())
    {
    }

    bool set_frame_size(unsigned information_bits) override
    {
        d_frame_size = information_bits;
        return fits();
    }

protected:
    using input = decltype(input_of(&Base::generic_work));

    int information_bits() const { return static_cast<int>(blocks() * d_code.k()); }
    int coded_bits() const { return static_cast<int>(blocks() * d_code.n()); }

    //! In the packet at hand.
    size_t checked_blocks() const
    {
        require(fits(),
                "this LDPC code takes packets of a multiple of ",
                d_code.k(),
                " information bits, or ",
                d_code.n(),
                " coded bits, and one has ",
                d_frame_size,
                " information bits");
        return blocks();
    }

    const ldpc d_code;

private:
    bool fits() const { return d_frame_size > 0 && d_frame_size % d_code.k() == 0; }
    size_t blocks() const { return fits() ? d_frame_size / d_code.k() : 1; }

    size_t d_frame_size;
};

class encoder_object : public ldpc_coder<fec::generic_encoder>
{
public:
    explicit encoder_object(const ldpc& code)
        : ldpc_coder("stbc_ldpc_encoder", code), d_bits(code.k())
    {
    }

    double rate() override { return 1.0 * coded_bits() / information_bits(); }
    int get_input_size() override { return information_bits(); }
    int get_output_size() override { return coded_bits(); }

    void generic_work(input in, void* out) override
    {
        const auto* bytes = static_cast<const uint8_t*>(in);
        auto* words = static_cast<uint8_t*>(out);
        const size_t k = d_code.k();
        for (size_t left = checked_blocks(); left > 0;
             left--, bytes += k, words += d_code.n()) {
            std::transform(
                bytes, bytes + k, d_bits.data(), [](uint8_t byte) { return byte & 1; });
            if (!d_warned && !std::equal(bytes, bytes + k, d_bits.data())) {
                d_logger->warn("a byte is neither 0 nor 1, and only its lowest bit is "
                               "sent. Packed bytes need Unpack K Bits first.");
                d_warned = true;
            }
            d_code.encode(d_bits.data(), 1, words);
        }
    }

private:
    std::vector<uint8_t> d_bits;
    bool d_warned = false;
};

class decoder_object : public ldpc_coder<fec::generic_decoder>
{
public:
    decoder_object(const ldpc& code, int iterations)
        : ldpc_coder("stbc_ldpc_decoder", code), d_limit(iterations)
    {
        require_range("iterations", iterations, 1, ldpc::max_iterations);
        backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
    }

    double rate() override { return 1.0 * information_bits() / coded_bits(); }
    int get_input_size() override { return coded_bits(); }
    int get_output_size() override { return information_bits(); }
    //! The mean over the last packet's blocks.
    float get_iterations() override { return d_iterations; }

    void generic_work(input in, void* out) override
    {
        const size_t blocks = checked_blocks();
        const ldpc::report report = d_code.decode(
            static_cast<const float*>(in), blocks, static_cast<uint8_t*>(out), d_limit);
        d_iterations = static_cast<float>(report.iterations) / static_cast<float>(blocks);
    }

private:
    int d_limit;
    float d_iterations = 0;
};

} // namespace

fec::generic_encoder::sptr ldpc_encoder(const ldpc& code)
{
    return std::make_shared<encoder_object>(code);
}

fec::generic_decoder::sptr ldpc_decoder(const ldpc& code, int iterations)
{
    return std::make_shared<decoder_object>(code, iterations);
}

} // namespace gr::stbc
