// SPDX-License-Identifier: GPL-3.0-or-later
// What a stream_reader makes of silences that are too long to play through a flowgraph.
#include "link/stream/stream_reader.h"
#include "qa/support/check.h"
#include "qa/support/link_trial.h"

using namespace gr::stbc;

QA_LONG_TEST(sequence, time_tells_a_long_silence_from_a_restart)
{
    using gr::stbc::link::stream_place;
    gr::stbc::link::frame_shaper shaper("single-carrier", 0.7);
    gr::stbc::link::stream_reader reader(1, "single-carrier", {});
    const std::vector<gr_complex> codewords(4 * stream_place::grid, 0.7F);
    const auto send = [&](uint32_t frame) {
        const auto header =
            stream_place{ frame * uint32_t{ stream_place::grid }, stream_place::grid }
                .header(6, 0);
        const auto& samples =
            shaper.write(header, shaper.format().shape(header, 0), codewords.data())[0];
        const gr_complex* in = samples.data();
        reader.push(&in, samples.size());
        return samples.size();
    };
    send(0);
    const std::vector<gr_complex> silence(send(1));
    const gr_complex* in = silence.data();
    // Over half of the way round, and then back with no time for that.
    for (int frame = 2; frame < 4200; frame++)
        reader.push(&in, silence.size());
    for (const uint32_t frame : { 4200, 4201, 200, 201 })
        send(frame);
    reader.flush();
    uint64_t total = 0;
    for (const auto& piece : reader.pieces())
        total += piece.codewords;
    QA_CHECK(total == (4202 + 202) * stream_place::grid, total / stream_place::grid);
}
