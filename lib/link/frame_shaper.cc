// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_shaper.h"
#include "kernels/fir.h"

namespace gr::stbc::link {

frame_shaper::frame_shaper(const waveform& form, double peak)
    : d_format(form),
      d_peak(static_cast<float>(peak)),
      d_modulator(d_format.make_modulator(static_cast<float>(peak / crest)))
{
    require_range("peak", peak, 1e-6, 1);
    std::vector<float> pulse = d_format.pulse();
    if (pulse.empty())
        return;
    d_taps.resize(d_format.oversample());
    pulse.resize(round_up(pulse.size(), d_taps.size()));
    for (size_t i = pulse.size(); i-- > 0;)
        d_taps[i % d_taps.size()].push_back(pulse[i]);
    for (auto& antenna : d_history)
        antenna.resize(d_taps[0].size() - 1);
}

const tx_samples& frame_shaper::write(const frame_header& header,
                                      const frame_shape& shape,
                                      const gr_complex* codewords)
{
    return finish(d_modulator->modulate(header, shape, codewords));
}

const tx_samples& frame_shaper::flush()
{
    // Several times the longest delay of the radio channel, and of our own filters.
    constexpr size_t zeros = 512;
    for (auto& antenna : d_zeros)
        antenna.resize(zeros);
    return finish(d_zeros);
}

void frame_shaper::interpolate(size_t tx, const std::vector<gr_complex>& plain)
{
    const size_t count = plain.size(), factor = d_taps.size();
    std::vector<gr_complex>& history = d_history[tx];
    history.insert(history.end(), plain.begin(), plain.end());
    d_shaped[tx].resize(count * factor);
    for (size_t phase = 0; phase < factor; phase++) {
        d_phase.assign(count, 0);
        kernels::add_filtered(d_taps[phase].data(),
                              d_taps[phase].size(),
                              history.data(),
                              count,
                              d_phase.data());
        for (size_t i = 0; i < count; i++)
            d_shaped[tx][i * factor + phase] = d_phase[i];
    }
    history.erase(history.begin(), history.begin() + static_cast<ptrdiff_t>(count));
}

const tx_samples& frame_shaper::finish(tx_samples& plain)
{
    for (size_t tx = 0; tx < 2 && !d_taps.empty(); tx++)
        interpolate(tx, plain[tx]);
    tx_samples& sent = d_taps.empty() ? plain : d_shaped;
    // A shade under, so that rounding cannot carry a sample over.
    const float limit = d_peak * 0.999999F;
    for (auto& antenna : sent)
        for (gr_complex& x : antenna)
            if (std::norm(x) > limit * limit)
                x *= limit / std::abs(x);
    return sent;
}

} // namespace gr::stbc::link
