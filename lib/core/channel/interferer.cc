// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/interferer.h"

namespace gr::stbc {

interferer::interferer(const radio_model& model, uint64_t seed)
    : d_burst_length(model.burst_length),
      d_burst_period(model.burst_period),
      d_burst_noise({ seed, 0 }, random_use::interference),
      d_recording(model.interference)
{
    random_sequence phases({ seed, 0 }, random_use::interference, 1);
    uint64_t source = 0;
    const auto gains = [&](const char* name, double power_db, double own_power) {
        require_range(name, power_db, -200, 100);
        const double size =
            std::sqrt(model.input_power * std::pow(10, power_db / 10) / own_power);
        const uint32_t* words = phases.words(source++, 1);
        antenna_gains each;
        for (size_t rx = 0; rx < each.size(); rx++)
            each[rx] = gr_complex(std::polar(size, 2 * pi * std::ldexp(words[rx], -32)));
        return each;
    };

    require(d_burst_length <= d_burst_period,
            "burst_period, ",
            d_burst_period,
            ", must be at least burst_length, ",
            d_burst_length);
    require(d_burst_length > 0 || (d_burst_period == 0 && model.burst_db == 0),
            "bursts need a burst_length");
    d_burst_gains = gains("burst_db", model.burst_db, 1);

    double energy = 0;
    for (const gr_complex& x : d_recording)
        energy += std::norm(complex(x));
    require(d_recording.empty() || (energy > 0 && std::isfinite(energy)),
            "the interference must be finite, and not all zeros");
    require(!d_recording.empty() || model.interference_db == 0,
            "interference_db needs a recording of interference");
    d_recording_gains =
        gains("interference_db",
              model.interference_db,
              d_recording.empty() ? 1 : energy / static_cast<double>(d_recording.size()));

    require_range("the number of tones", static_cast<double>(model.tones.size()), 0, 16);
    for (const auto& [frequency, power_db] : model.tones) {
        require_range("a tone's frequency, in cycles per sample,", frequency, -0.5, 0.5);
        d_tones.push_back({ frequency, gains("a tone's power, in dB,", power_db, 1) });
    }
}

void interferer::add(size_t rx, uint64_t first, size_t count, gr_complex* y)
{
    for (const tone& t : d_tones)
        for (size_t i = 0; i < count; i++) {
            const double cycles = t.frequency * static_cast<double>(first + i);
            y[i] += t.gains[rx] *
                    std::polar(
                        1.0F, static_cast<float>(2 * pi * (cycles - std::floor(cycles))));
        }
    if (d_burst_length > 0) {
        const gr_complex* noise = d_burst_noise.gaussians(first, count);
        for (size_t i = 0; i < count; i++)
            if ((first + i) % d_burst_period < d_burst_length)
                y[i] += d_burst_gains[rx] * noise[i];
    }
    for (size_t i = 0; i < count && !d_recording.empty(); i++)
        y[i] += d_recording_gains[rx] * d_recording[(first + i) % d_recording.size()];
}

} // namespace gr::stbc
