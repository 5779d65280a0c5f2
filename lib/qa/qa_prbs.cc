// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simulate/prbs.h"
#include "qa/support/check.h"
#include <algorithm>
#include <random>

using namespace gr::stbc;

namespace {

std::vector<uint8_t> sequence(int order, unsigned bits, size_t count)
{
    prbs source(order);
    std::vector<uint8_t> labels(count);
    for (auto& label : labels)
        label = source.next(bits);
    return labels;
}

} // namespace

QA_TEST(prbs, follows_its_recurrence_at_any_width)
{
    for (const auto& [order, tap] :
         { std::pair(7, 6), { 9, 5 }, { 11, 9 }, { 15, 14 }, { 23, 18 }, { 31, 28 } }) {
        const auto bits = sequence(order, 1, 8000);
        for (size_t n = order; n < bits.size(); n++)
            QA_CHECK(bits[n] == (bits[n - order] ^ bits[n - tap]), order);
        for (unsigned width = 2; width <= 8; width++) {
            const auto labels = sequence(order, width, 1000);
            for (size_t n = 0; n < labels.size() * width; n++)
                QA_CHECK((labels[n / width] >> (width - 1 - n % width) & 1) == bits[n],
                         order,
                         " ",
                         width);
        }
    }
}

QA_TEST(prbs, has_the_maximal_period)
{
    for (const int order : { 7, 9, 11, 15, 23 }) {
        const auto bits = sequence(order, 1, (size_t{ 1 } << order) - 1);
        QA_CHECK(std::count(bits.begin(), bits.end(), 1) == 1 << (order - 1), order);
    }
}

QA_TEST(prbs, counts_each_error_once_and_rides_through_a_fade)
{
    auto labels = sequence(31, 4, 60000);
    std::mt19937 random(1);
    uint64_t flipped = 0;
    for (size_t i = 5000; i < 59000; i++)
        for (unsigned bit = 1; bit < 16; bit *= 2)
            if (random() % 1000 < (i / 10000 == 2 ? 500 : 20)) {
                labels[i] ^= bit;
                flipped++;
            }
    prbs_tracker tracker(31, 4);
    tracker.push(&labels[777], labels.size() - 777);
    tracker.flush();
    QA_CHECK(tracker.locked() && tracker.slips() == 0, tracker.slips());
    QA_CHECK(tracker.total().errors == flipped, tracker.total().errors, " of ", flipped);
    QA_CHECK(tracker.uncounted() < 4200, tracker.uncounted());
}

QA_TEST(prbs, slips_are_counted_apart_from_errors)
{
    for (const int order : { 7, 15, 31 }) {
        const auto labels = sequence(order, 3, 400000);
        prbs_tracker tracker(order, 3);
        size_t at = 100000;
        for (const int jump : { 1, -1, 1000, -4, 0 }) {
            tracker.push(&labels[at], 20011);
            at += 20011 + jump;
        }
        QA_CHECK(tracker.locked() && tracker.slips() == 4 && tracker.total().errors == 0,
                 order,
                 ": ",
                 tracker.slips(),
                 " slips, ",
                 tracker.total().errors,
                 " errors");
    }
}

QA_TEST(prbs, locks_at_a_high_error_rate_but_not_to_anything_else)
{
    std::mt19937 random(2);
    auto noisy = sequence(31, 1, 2000000);
    for (auto& bit : noisy)
        bit ^= random() % 100 < 8 ? 1 : 0;
    prbs_tracker tracker(31, 1);
    tracker.push(noisy.data(), noisy.size());
    QA_CHECK(tracker.slips() == 0 && tracker.total().bits > 1800000,
             tracker.slips(),
             " ",
             tracker.total().bits);
    QA_NEAR(static_cast<double>(tracker.total().errors) /
                static_cast<double>(tracker.total().bits),
            0.08,
            0.001,
            "");

    std::vector<uint8_t> junk(200000);
    std::generate(junk.begin(), junk.begin() + 100000, random);
    std::fill(junk.begin() + 150000, junk.end(), 0xFF);
    prbs_tracker idle(31, 8);
    idle.push(junk.data(), junk.size());
    QA_CHECK(!idle.locked() && idle.total().bits == 0, idle.total().bits);
}
