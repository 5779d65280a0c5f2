// SPDX-License-Identifier: GPL-3.0-or-later
// Each frame is counted once, whatever becomes of the streams.
#include "qa/support/both_versions.h"
#include "qa/support/link_trial.h"
#include <algorithm>
#include <random>
#include <set>

using namespace gr::stbc;
using gr::stbc::link::frame_kind;
using gr::stbc::link::sequence_tracker;

namespace {

constexpr size_t sent = 30;

size_t frame_length() { return qa::fec ? 4320 : 3200; }

//! Pattern frames, as two antennas hear them, and then `silence`.
qa::antenna_samples pattern(size_t silence = 0)
{
    gr::stbc::link::frame_writer writer(
        code("rgy", constellation("grid-apsk16")), "ofdm", 0.7, qa::fec);
    qa::antenna_samples samples;
    for (size_t i = 0; i < sent; i++)
        qa::append(samples,
                   writer.write(frame_kind::pattern, std::vector<uint8_t>(1500)));
    for (auto& antenna : samples)
        antenna.resize(antenna.size() + silence);
    radio_model model;
    model.gains = { 1, { 0, 0.6F }, 0.5F, 0.9F };
    model.carrier_offset = 0.01;
    return qa::through_radio(samples, model, 40, 1);
}

uint64_t counted(const link_stats& stats)
{
    return stats.frames_ok + stats.frames_bad + stats.frames_lost;
}

//! With antenna `late` delayed by `offset`, each frame still counts once.
void check_misaligned(qa::antenna_samples samples, size_t offset, size_t late)
{
    auto& moved = samples[late];
    std::rotate(moved.begin(), moved.end() - static_cast<ptrdiff_t>(offset), moved.end());
    qa::link_log log;
    const link_stats& stats = log.run(samples);
    QA_CHECK(counted(stats) <= sent && stats.bits <= sent * 12000,
             counted(stats),
             " at an offset of ",
             offset,
             " on ",
             late);
    std::set<uint32_t> delivered;
    for (const auto& entry : log.frames)
        QA_CHECK(!entry.intact || delivered.insert(entry.header.sequence).second, offset);
    const auto expected = static_cast<int64_t>(offset) * (late == 1 ? 1 : -1);
    if (offset > sent * frame_length() || stats.antenna_offset != 0)
        QA_NEAR(stats.antenna_offset, expected, 16, "");
}

//! A tracker that is told of frames directly.
struct account {
    bool hear(uint32_t sequence,
              uint64_t start,
              unsigned antennas,
              sequence_tracker::outcome result = sequence_tracker::outcome::ok)
    {
        const gr::stbc::link::frame_header header{
            1, frame_kind::pattern, 0, 1500, sequence
        };
        const bool bad = result == sequence_tracker::outcome::bad;
        return tracker.count({ header,
                               static_cast<int64_t>(start),
                               static_cast<int64_t>(frame_length()),
                               antennas },
                             result,
                             { 12000, bad ? 7U : 0U });
    }

    link_stats stats;
    sequence_tracker tracker{ { 640, 16 }, stats };
};

} // namespace

QA_TEST_BOTH_VERSIONS(sequence, no_misalignment_counts_or_announces_a_frame_twice)
{
    const size_t frame = frame_length(), longest = 40 * frame;
    const auto aligned = pattern(longest);
    std::mt19937 random(1);
    for (size_t trial = 0; trial < qa::trials(400); trial++) {
        // Whole frames and nearly so, where preambles coincide, and then anything.
        const size_t offset = trial < qa::trials(200)
                                  ? frame * (trial % 4) + random() % 400
                                  : random() % (longest >> trial % 5);
        check_misaligned(aligned, offset, random() % 2);
    }
}

// Just beyond the prefix, an antenna hears its own header but is sure of no one bit.
// Within it, the two headers can cancel until one of them is repaired.
QA_TEST_BOTH_VERSIONS(sequence, nor_does_one_of_whole_frames_and_about_a_prefix)
{
    const auto aligned = pattern(7 * frame_length());
    for (const int frames : { 2, 7 })
        for (const int more : { -21, -18, -17, -1, 17, 18 })
            for (const size_t late : { 0, 1 })
                check_misaligned(aligned, frames * frame_length() + more, late);
}

QA_TEST_BOTH_VERSIONS(sequence, a_restarted_transmitter_is_heard_afresh)
{
    auto twice = pattern();
    qa::append(twice, pattern());
    for (const int antennas : { 1, 2 }) {
        qa::link_log log(antennas);
        const link_stats& stats = log.run(twice);
        QA_CHECK(counted(stats) == 2 * sent && stats.duplicates == 0, counted(stats));
    }
    account moved_cable;
    QA_CHECK(moved_cable.hear(0, 0, 0b01) && moved_cable.hear(0, 10000000, 0b10), "");
}

QA_TEST_BOTH_VERSIONS(sequence, a_drop_with_no_tag_makes_no_bit_errors)
{
    const auto clean = pattern();
    std::mt19937 random(2);
    for (size_t trial = 0; trial < qa::trials(300); trial++) {
        // A LimeSDR's packets, a bladeRF's buffers, and whole pairs of symbols.
        const size_t length =
            std::array{ 1020, 2048, 160 }[trial % 3] * (1 + random() % 9);
        const size_t first = 2 * frame_length() + random() % (15 * frame_length());
        qa::link_log log;
        log.push(clean, SIZE_MAX, 0, first);
        log.push(clean, SIZE_MAX, first + length);
        const link_stats& stats = log.run({});
        QA_CHECK(stats.errors == 0 && stats.frames_bad == 0 && counted(stats) == sent,
                 length,
                 " samples at ",
                 first);
    }
}

QA_TEST(sequence, a_better_copy_replaces_a_worse_one)
{
    using outcome = sequence_tracker::outcome;
    account a;
    QA_CHECK(a.hear(5, 0, 0b01, outcome::bad) && a.hear(7, 2 * frame_length(), 0b01), "");
    QA_CHECK(a.stats.frames_bad == 1 && a.stats.frames_lost == 1 && a.stats.errors == 7,
             "");
    QA_CHECK(a.hear(4, 20000 - frame_length(), 0b10),
             "one from before the first is news");
    QA_CHECK(a.hear(5, 20000, 0b10) && a.hear(6, 20000 + frame_length(), 0b10), "");
    QA_CHECK(!a.hear(7, 20000 + 2 * frame_length(), 0b10), "");
    QA_CHECK(a.stats.frames_ok == 4 && counted(a.stats) == 4 && a.stats.errors == 0 &&
                 a.stats.bits == 48000 && a.stats.duplicates == 2,
             a.stats.frames_ok);
}

QA_TEST(sequence, the_numbering_may_wrap_round)
{
    constexpr uint32_t last = gr::stbc::link::sequence_modulus - 1;
    account a;
    QA_CHECK(a.hear(last - 1, 0, 0b01) && a.hear(1, 3 * frame_length(), 0b01), "");
    QA_CHECK(a.stats.frames_lost == 2, a.stats.frames_lost);
    QA_CHECK(a.hear(last, 5 * frame_length(), 0b10) && a.stats.frames_lost == 1, "");
}

QA_TEST(sequence, two_transmitters_in_turn_each_keep_their_own_numbering)
{
    for (const auto& firsts : { std::array{ 0U, 500U }, std::array{ 500U, 0U } })
        for (const uint32_t burst : { 1, 7 }) {
            account a;
            uint64_t slot = 0;
            for (uint32_t turn = 0; turn < 42; turn += burst)
                for (const uint32_t first : firsts)
                    for (uint32_t i = turn; i < turn + burst; i++, slot++)
                        if (first + i != 520)
                            a.hear(first + i, slot * frame_length(), 0b11);
            QA_CHECK(a.stats.frames_ok == 83 && a.stats.frames_lost == 1 &&
                         a.stats.transmitter_changes > 0,
                     a.stats.frames_lost);
        }
}

QA_TEST(sequence, a_restart_and_then_a_drop_are_one_transmitter)
{
    account a;
    uint64_t slot = 0;
    for (const auto& [first, end] : { std::pair{ 0U, 3U }, { 0U, 100U }, { 130U, 140U } })
        for (uint32_t number = first; number < end; number++)
            a.hear(number, slot++ * frame_length(), 0b11);
    QA_CHECK(a.stats.frames_lost == 30 && a.stats.transmitter_changes == 0, "");
}

QA_TEST(sequence, a_lost_turn_of_a_shorter_scheme_is_no_drop)
{
    link_stats stats;
    sequence_tracker tracker({ 640, 16 }, stats);
    for (const uint32_t number : { 0, 1, 2, 4, 5 })
        tracker.count({ { 1, frame_kind::pattern, 0, 1500, number },
                        number / 2 * 9000 + number % 2 * 6000,
                        number % 2 == 0 ? 6000 : 3000,
                        0b11 },
                      sequence_tracker::outcome::bad,
                      { 12000, 7 });
    QA_CHECK(stats.frames_lost == 1 && stats.errors == 35, stats.errors);
}

QA_TEST(sequence, a_long_drop_that_is_nearly_of_whole_frames_still_cuts_one)
{
    account a;
    a.hear(0, 0, 0b11, sequence_tracker::outcome::bad);
    a.hear(200, frame_length() + 32, 0b11);
    QA_CHECK(a.stats.errors == 0 && a.stats.frames_lost == 200, a.stats.errors);
}
