// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC decoder on BPSK through Gaussian noise. It prints a JSON object.
#include "command_line.h"
#include "core/channel/random_sequence.h"
#include "timing.h"
#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/ldpc_coders.h>

using namespace gr::stbc;

namespace {

constexpr const char* usage =
    "usage: bench_ldpc speed RATE LENGTH EBN0_DB ROUNDS, beside gr-fec's cc_decoder\n"
    "       bench_ldpc errors RATE LENGTH EBN0_DB BLOCKS";

//! Random frames through one of gr-fec's encoder objects, and then through noise.
class frames
{
public:
    frames(gr::fec::generic_encoder& encoder, size_t count, double ebn0_db)
        : k(encoder.get_input_size()),
          n(encoder.get_output_size()),
          variance(0.5 * encoder.rate() * std::pow(10, -ebn0_db / 10)),
          bits(count * k),
          received(count * n),
          d_coded(count * n)
    {
        random_sequence source({ 1, 0 }, random_use::labels);
        const uint32_t* words = source.words(0, divide_up(bits.size(), 4));
        std::transform(words, words + bits.size(), bits.begin(), [](uint32_t word) {
            return word & 1;
        });
        for (size_t i = 0; i < count; i++)
            encoder.generic_work(&bits[i * k], &d_coded[i * n]);
    }

    //! Fresh noise, with every sample then multiplied by `gain`.
    void send(double gain)
    {
        const size_t pairs = divide_up(received.size(), 2);
        const auto* noise =
            reinterpret_cast<float*>(d_noise.gaussians(d_drawn, pairs, 2 * variance));
        d_drawn += pairs;
        for (size_t i = 0; i < received.size(); i++)
            received[i] = static_cast<float>(gain) *
                          (noise[i] + static_cast<float>(2 * d_coded[i] - 1));
    }

    size_t k, n;
    double variance;
    std::vector<uint8_t> bits;
    std::vector<float> received;

private:
    std::vector<uint8_t> d_coded;
    random_sequence d_noise{ { 1, 0 }, random_use::noise };
    uint64_t d_drawn = 0;
};

//! Information bits a second, and the share of them that come out wrong.
template <class Input>
class decoder_at_work
{
public:
    decoder_at_work(gr::fec::generic_decoder::sptr decoder,
                    const frames& data,
                    std::vector<Input> input)
        : d_decoder(std::move(decoder)),
          d_data(data),
          d_input(std::move(input)),
          d_output(data.bits.size())
    {
    }

    double rate()
    {
        return rate_of(d_output.size(), [&] {
            for (size_t i = 0; i < d_output.size() / d_data.k; i++)
                d_decoder->generic_work(&d_input[i * d_data.n], &d_output[i * d_data.k]);
        });
    }

    double ber() const
    {
        size_t errors = 0;
        for (size_t i = 0; i < d_output.size(); i++)
            errors += d_output[i] ^ d_data.bits[i];
        return static_cast<double>(errors) / static_cast<double>(d_output.size());
    }

private:
    gr::fec::generic_decoder::sptr d_decoder;
    const frames& d_data;
    std::vector<Input> d_input;
    std::vector<uint8_t> d_output;
};

void time_both(const ldpc& code, double ebn0_db, int rounds)
{
    constexpr size_t count = 500;
    frames blocks(*ldpc_encoder(code), count, ebn0_db);
    blocks.send(2 / blocks.variance);
    decoder_at_work ours(ldpc_decoder(code), blocks, blocks.received);

    // The K = 7, rate 1/2 code is the one that VOLK accelerates. Its input is made into
    // bytes before the clock starts, as gr-fec's extended decoder would make them.
    const int size = static_cast<int>(code.k());
    const std::vector<int> polynomials{ 109, 79 };
    frames packets(
        *gr::fec::code::cc_encoder::make(size, 7, 2, polynomials, 0, CC_TERMINATED),
        count,
        ebn0_db);
    packets.send(48);
    std::vector<uint8_t> bytes;
    for (const float sample : packets.received)
        bytes.push_back(static_cast<uint8_t>(std::clamp(sample + 128, 0.0F, 255.0F)));
    decoder_at_work peer(
        gr::fec::code::cc_decoder::make(size, 7, 2, polynomials, 0, -1, CC_TERMINATED),
        packets,
        bytes);

    const std::string result = take_turns(
        rounds, [&] { return ours.rate(); }, [&] { return peer.rate(); });
    std::cout << '{' << result << R"(, "ber": )" << ours.ber() << R"(, "peer_ber": )"
              << peer.ber() << "}\n";
}

void count_errors(const ldpc& code, double ebn0_db, size_t total)
{
    constexpr size_t count = 50;
    frames data(*ldpc_encoder(code), count, ebn0_db);
    std::vector<uint8_t> decoded(data.bits.size());
    size_t blocks = 0, errors = 0;
    // This many errors give a rate to within a third.
    for (; blocks < total && errors < 40; blocks += count) {
        data.send(2 / data.variance);
        code.decode(data.received.data(), count, decoded.data());
        for (size_t at = 0; at < decoded.size(); at += data.k)
            errors +=
                std::equal(&decoded[at], &decoded[at] + data.k, &data.bits[at]) ? 0 : 1;
    }
    std::cout << R"({"blocks": )" << blocks << R"(, "block_errors": )" << errors << "}\n";
}

void run(const std::vector<std::string>& arguments)
{
    require(arguments.size() == 5 &&
                (arguments[0] == "speed" || arguments[0] == "errors"),
            usage);
    const ldpc code(arguments[1], std::stoi(arguments[2]));
    const double ebn0_db = std::stod(arguments[3]);
    if (arguments[0] == "speed")
        time_both(code, ebn0_db, std::stoi(arguments[4]));
    else
        count_errors(code, ebn0_db, std::stoul(arguments[4]));
}

} // namespace

int main(int argc, char** argv) { return run_command(run, argc, argv); }
