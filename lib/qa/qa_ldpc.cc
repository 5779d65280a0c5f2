// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC decoder on every back end. The Python tests hold the encoder to the standard,
// and the error rates to published ones.
#include "core/fec/block_decoder.h"
#include "qa/support/check.h"
#include <algorithm>
#include <random>

using namespace gr::stbc;

namespace {

//! Random blocks as BPSK through Gaussian noise, with their true LLRs.
struct noisy_blocks {
    noisy_blocks(const ldpc& code, size_t blocks, double ebn0_db, unsigned seed = 1)
        : code(code), blocks(blocks), bits(blocks * code.k()), words(blocks * code.n())
    {
        std::mt19937 random(seed);
        for (auto& bit : bits)
            bit = random() & 1;
        code.encode(bits.data(), blocks, words.data());
        const double variance = 0.5 * code.n() / code.k() * std::pow(10, -ebn0_db / 10);
        std::normal_distribution<double> noise(0, std::sqrt(variance));
        for (const uint8_t bit : words)
            llrs.push_back(
                static_cast<float>(2 * (2 * bit - 1 + noise(random)) / variance));
    }

    std::vector<uint8_t> decode()
    {
        // Of the exact size, so that AddressSanitizer sees any overrun.
        std::vector<uint8_t> decoded(bits.size());
        report = code.decode(llrs.data(), blocks, decoded.data());
        return decoded;
    }

    ldpc code;
    size_t blocks;
    std::vector<uint8_t> bits, words;
    std::vector<float> llrs;
    ldpc::report report{};
};

template <class Body>
void for_every_code(Body body)
{
    for (const int length : ldpc::lengths())
        for (const std::string& rate : ldpc::rates())
            body(ldpc(rate, length), join_text(rate, " of ", length));
}

} // namespace

QA_TEST(ldpc, noise_is_corrected_and_clean_blocks_take_no_iteration)
{
    for_every_code([](const ldpc& code, const std::string& name) {
        noisy_blocks noisy(code, 6, 4.5), clean(code, 2, 30);
        qa::on_every_backend([&] {
            QA_CHECK(noisy.decode() == noisy.bits && noisy.report.failures == 0, name);
            QA_CHECK(noisy.report.iterations >= noisy.blocks, name);
            QA_CHECK(clean.decode() == clean.bits && clean.report.iterations == 0, name);
        });
    });
}

QA_TEST(ldpc, every_back_end_gives_the_same_bits_even_where_decoding_fails)
{
    for_every_code([](const ldpc& code, const std::string& name) {
        noisy_blocks data(code, 3, 0);
        const auto expected = data.decode();
        QA_CHECK(data.report.failures > 0 && expected != data.bits, name);
        qa::on_every_backend([&] { QA_CHECK(data.decode() == expected, name); });
    });
}

QA_TEST(ldpc, the_quick_try_loses_no_block_and_is_alike_on_every_back_end)
{
    for (const int length : { 1296, 1944 }) {
        // At the edge of decoding, where many blocks outlast the try.
        const ldpc code("5/6", length);
        noisy_blocks data(code, 100, 3.2);
        const auto decoded = data.decode();
        const ldpc::report expected = data.report;
        size_t slow = 0;
        for (size_t block = 0; block < data.blocks; block++) {
            kernels::fixed_llrs fixed;
            std::vector<uint8_t> bits(code.k());
            kernels::ldpc_quantise(&data.llrs[block * code.n()], code.n(), 1, fixed);
            const auto& graph = code.internals().graph;
            const bool quick =
                kernels::ldpc_try(graph, fixed, 12, bits.data()).checks_hold;
            if (!kernels::ldpc_decode(graph, fixed, { 30 }, bits.data()).checks_hold)
                continue;
            slow += quick ? 0 : 1;
            QA_CHECK(std::equal(bits.begin(), bits.end(), &decoded[block * code.k()]),
                     block);
        }
        QA_CHECK(slow > 0 && slow < data.blocks / 2, slow, " were slow");
        qa::on_every_backend([&] {
            QA_CHECK(data.decode() == decoded &&
                         data.report.iterations == expected.iterations,
                     length);
        });
    }
}

QA_TEST(ldpc, any_one_bit_is_overruled_however_sure)
{
    for (const int length : ldpc::lengths()) {
        noisy_blocks data(ldpc("5/6", length), 1, 40);
        qa::on_every_backend([&] {
            // A step of 13 meets every column, and every lane of a vector.
            for (size_t i = 0; i < data.llrs.size(); i += 13) {
                const float right = data.llrs[i];
                data.llrs[i] = -right * INFINITY;
                QA_CHECK(data.decode() == data.bits && data.report.failures == 0,
                         length,
                         " bit ",
                         i);
                data.llrs[i] = right;
            }
        });
    }
}

QA_TEST(ldpc, llrs_of_any_scale_decode)
{
    // Hard decisions alone would lose nearly every block here.
    for (const auto& [rate, ebn0_db] : { std::pair("1/2", 2.2), { "5/6", 4.0 } })
        for (const float scale :
             { 1e-35F, 1e-6F, 0.05F, 0.5F, 2.0F, 20.0F, 1e6F, 1e36F }) {
            noisy_blocks data(ldpc(rate), 4, ebn0_db);
            for (float& llr : data.llrs)
                llr *= scale;
            qa::on_every_backend([&, rate = rate] {
                QA_CHECK(data.decode() == data.bits, rate, " times ", scale);
            });
        }
}

QA_TEST(ldpc, strong_bits_do_not_drown_faded_ones)
{
    // Alone, the weak half is beyond decoding, and the strong half lacks too many bits.
    const ldpc code("2/3");
    noisy_blocks data(code, 6, -1);
    for (size_t i = 0; i < data.llrs.size(); i += 2)
        data.llrs[i] = data.words[i] != 0 ? 1e30F : -INFINITY;
    qa::on_every_backend([&] { QA_CHECK(data.decode() == data.bits, "half known"); });
}

QA_TEST(ldpc, nan_is_an_erasure_and_stays_in_its_block)
{
    const ldpc code("3/4", 648);
    noisy_blocks data(code, 4, 6);
    std::fill_n(&data.llrs[code.n()], code.n(), NAN);
    for (size_t i = 0; i < code.n(); i += 19)
        data.llrs[3 * code.n() + i] = NAN;
    auto expected = data.bits;
    std::fill_n(&expected[code.k()], code.k(), 0);
    qa::on_every_backend([&] { QA_CHECK(data.decode() == expected, "NaN"); });
}

QA_TEST(ldpc, coding_allocates_nothing)
{
    noisy_blocks data(ldpc("1/2"), 2, 1);
    const size_t before = qa::allocations();
    data.code.encode(data.bits.data(), data.blocks, data.words.data());
    data.code.decode(data.llrs.data(), data.blocks, data.bits.data());
    QA_CHECK(qa::allocations() == before, "allocated");
}
