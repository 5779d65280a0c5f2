// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdm/estimation/midamble_tracker.h"

namespace gr::stbc::link {

midamble_tracker::midamble_tracker(const frame_layout& layout)
    : d_layout(layout),
      d_constants(
          std::make_shared<coded_payload::constants>(coded_payload::constants{ layout }))
{
}

void midamble_tracker::start(const header_reader& reader,
                             const frame_header& header,
                             const frame_plan& plan)
{
    d_plan = plan;
    d_unbroken = true;
    d_clock_offset = 0;
    d_payload = std::make_shared<coded_payload>(d_constants);
    d_payload->clock().start(reader.training().gains());
    expect_pilots(reader.training().gains());
    for (size_t i = 0; i < training_field.pairs; i++)
        d_payload->add_sounding(static_cast<double>(training_field.first + i) -
                                    header_field.first,
                                0,
                                reader.training().sounding(i));
    // Now that it has passed its CRC, the header is as good as training.
    const grid sent = header_pair(d_layout, header, d_header_encoder);
    d_payload->add_sounding(0, 0, measured_gains(reader.heard(), sent));
}

void midamble_tracker::expect_pilots(const grid& gains)
{
    d_expected = gains(d_layout.pilots, Eigen::indexing::all);
}

void midamble_tracker::add(size_t pair, grid heard, demodulated_frame& frame)
{
    const auto time = static_cast<double>(pair);
    const int late = slip(pair);
    clock_tracker& clock = d_payload->clock();
    if (d_plan.is_midamble(pair)) {
        grid gains = measured_gains(heard, d_layout.midamble) * d_layout.polarity(pair);
        clock.update(time, late, gains);
        expect_pilots(gains);
        d_payload->add_sounding(time, late, std::move(gains));
    } else {
        // A frame that ends so is too short to have a midamble.
        if (pair == d_plan.pairs())
            clock.update(time, late, measured_gains(heard, d_layout.pilot), true);
        const gr_complex match =
            (pilot_gains(d_layout, pair, heard) * d_expected.conjugate()).sum();
        d_unbroken = d_unbroken && std::sqrt(std::norm(match)) >
                                       least_pilot_match * d_expected.abs2().sum();
        d_payload->add_symbols(time, late, std::move(heard));
    }
    d_clock_offset = clock.offset();
    if (pair == d_plan.pairs())
        frame.last_steps.emplace_back(
            [payload = std::move(d_payload)](demodulated_frame& whole) {
                payload->finish(whole);
            });
}

} // namespace gr::stbc::link
