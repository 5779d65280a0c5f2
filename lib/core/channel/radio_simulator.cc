// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel/radio_simulator.h"
#include "core/channel/flat_channel.h"
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/sinc.hpp>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

constexpr int phases = 2048;

//! A Kaiser-windowed sinc at `phases` points per sample, from -latency to latency.
const std::vector<float>& interpolator()
{
    static const std::vector<float> table = [] {
        constexpr int half = radio_simulator::latency * phases;
        // Its side lobes are then 70 dB down.
        constexpr double beta = 7;
        const auto kaiser = [](double x) {
            return boost::math::cyl_bessel_i(0, beta * std::sqrt(1 - x * x));
        };
        std::vector<float> taps;
        for (int i = -half; i <= half; i++)
            taps.push_back(static_cast<float>(kaiser(1.0 * i / half) / kaiser(0)) *
                           static_cast<float>(boost::math::sinc_pi(pi * i / phases)));
        return taps;
    }();
    return table;
}

void check(const radio_model& m, int antennas)
{
    require_range("n_rx", antennas, 1, kernels::max_rx);
    const size_t paths = m.delays.size(),
                 gains = paths * 2 * static_cast<size_t>(antennas);
    require_range("the number of delays", static_cast<double>(paths), 1, 32);
    for (const double delay : m.delays)
        require_range("a delay, in samples,", delay, 0, 128);
    require(m.powers_db.empty() || m.powers_db.size() == paths,
            "there are ",
            paths,
            " delays but ",
            m.powers_db.size(),
            " powers_db");
    for (const double power : m.powers_db)
        require_range("a path's power_db", power, -200, 200);
    require(m.gains.empty() || (m.room_length > 0 ? m.gains.size() % gains == 0
                                                  : m.gains.size() == gains),
            "gains must have ",
            gains,
            " values, [path][rx][tx], ",
            m.room_length > 0 ? "for each room, " : "",
            "not ",
            m.gains.size());
    require(m.room_length == 0 || m.doppler == 0,
            "give room_length or doppler, not both");
    require_range("gain_step_db", m.gain_step_db, -40, 40);
    require(m.gain_step_db == 0 || m.gain_step_period > 0,
            "gain_step_db needs a gain_step_period");
    require(m.gains.empty() || (m.doppler == 0 && m.powers_db.empty()),
            "fixed gains cannot be combined with doppler or powers_db");
    require(is_finite(m.dc) &&
                std::all_of(m.gains.begin(), m.gains.end(), is_finite<float>),
            "gains and dc must be finite");
    require_range("doppler, in cycles per sample,", m.doppler, 0, 1e-3);
    require_range("carrier_offset, in cycles per sample,", m.carrier_offset, -0.5, 0.5);
    require_range("clock_ppm", m.clock_ppm, -200, 200);
    require_range("tx_skew", m.tx_skew, -16, 16);
    require_range("rx_skew", m.rx_skew, -16, 16);
    require_range("phase_noise_deg", m.phase_noise_deg, 0, 90);
    require_range("iq_gain_db", m.iq_gain_db, -10, 10);
    require_range("iq_phase_deg", m.iq_phase_deg, -45, 45);
    require_range("level", m.level, 0, 1e9);
    require_range("input_power", m.input_power, 0, 1e18);
}

//! A negative skew delays the first antenna instead.
double skew_of(double skew, size_t antenna)
{
    return std::max(antenna == 0 ? -skew : skew, 0.0);
}

} // namespace

radio_simulator::radio_simulator(radio_model model, int antennas, uint64_t seed)
    : d_model(std::move(model)),
      d_antennas(static_cast<size_t>(antennas)),
      d_rate(1 / (1 + d_model.clock_ppm * 1e-6)),
      d_gains(d_model.gains),
      d_interferer(d_model, seed),
      d_phase_noise({ seed, 0 }, random_use::phase),
      d_rooms({ seed, 0 }, random_use::gain)
{
    const radio_model& m = d_model;
    check(m, antennas);
    if (m.amplifier)
        d_amplifier =
            amplifier_stage::for_gaussian(*m.amplifier, m.backoff_db, m.input_power / 2);
    for (size_t tx = 0; tx < 2 && m.tx_evm_db; tx++) {
        d_tx_error = m.input_power / 2 * tx_error_power(*m.tx_evm_db);
        d_tx_errors.emplace_back(
            kernels::random_key{ seed, 0 }, random_use::tx_error, tx);
    }
    const double longest = *std::max_element(m.delays.begin(), m.delays.end()) +
                           std::abs(m.tx_skew) + std::abs(m.rx_skew);
    d_taps = round_up(static_cast<size_t>(longest + 2 * latency) + 2, 8);
    for (auto& history : d_history)
        history.resize(d_taps);
    for (size_t rx = 0; rx < d_antennas; rx++)
        d_noise.emplace_back(kernels::random_key{ seed, 0 }, random_use::noise, rx);
    for (size_t i = 0; i < step; i++)
        d_carrier[i] = gr_complex(
            std::polar(1.0, 2 * pi * m.carrier_offset * static_cast<double>(i)));
    if (!d_gains.empty())
        return;

    const size_t width = 2 * d_antennas, count = m.delays.size() * width;
    const auto power = [&](size_t path) {
        return m.powers_db.empty() ? 1 : std::pow(10, m.powers_db[path] / 10);
    };
    double total = 0;
    for (size_t path = 0; path < m.delays.size(); path++)
        total += power(path);
    for (size_t i = 0; i < count; i++) {
        d_amplitudes.push_back(static_cast<float>(std::sqrt(power(i / width) / total)));
        if (m.doppler > 0)
            d_fading.emplace_back(kernels::random_key{ seed, 0 }, i);
    }
    draw_room();
}

void radio_simulator::take_over(const radio_simulator& old)
{
    d_made = old.d_made;
    d_forgotten = d_taken = old.d_taken;
    d_phases = old.d_phases;
    const uint64_t start = d_made - d_made % step;
    d_anchor = { start, old.input_position(start) };
    for (size_t tx = 0; tx < 2; tx++) {
        const auto kept =
            static_cast<std::ptrdiff_t>(std::min(d_taps, old.d_history[tx].size()));
        std::copy_n(old.d_history[tx].end() - kept, kept, d_history[tx].end() - kept);
    }
    // At the start of a step, run() does this.
    if (d_made != start) {
        update_gains();
        design_filters();
    }
}

void radio_simulator::draw_room()
{
    const size_t count = d_amplitudes.size();
    const gr_complex* draws = d_rooms.gaussians(d_room * count, count);
    d_gains.resize(count);
    for (size_t i = 0; i < count; i++)
        d_gains[i] = draws[i] * d_amplitudes[i];
}

//! The transmitter's faults, on inputs from the next that is to be taken.
void radio_simulator::distort(size_t tx, gr_complex* x, size_t count)
{
    if (d_amplifier)
        d_amplifier->apply(x, count, x);
    if (!d_tx_errors.empty())
        ops::add(x, x, d_tx_errors[tx].gaussians(d_taken, count, d_tx_error), count);
}

// Within a step the outputs take one input each, and the filter holds the fraction.
uint64_t radio_simulator::newest_input(uint64_t position) const
{
    return static_cast<uint64_t>(std::ceil(input_position(position - position % step))) +
           position % step;
}

void radio_simulator::update_gains()
{
    for (size_t i = 0; i < d_fading.size(); i++)
        d_gains[i] = d_fading[i].at(static_cast<double>(d_made) * d_model.doppler) *
                     d_amplitudes[i];
    if (d_model.phase_noise_deg == 0)
        return;
    // First-order noise that forgets in about 500 samples, as a locked loop's does.
    const double memory = d_made == 0 ? 0 : 0.94;
    const double deviation =
        d_model.phase_noise_deg * pi / 180 * std::sqrt(1 - memory * memory);
    // Four complex draws serve up to eight oscillators.
    const gr_complex* fresh = d_phase_noise.gaussians(d_made / step * 4, 4);
    for (size_t i = 0; i < 2 + d_antennas; i++)
        d_phases[i] = memory * d_phases[i] +
                      deviation * (i < 4 ? fresh[i].real() : fresh[i - 4].imag());
}

// By the input that is then coming out, so that a frame can fill a room exactly.
uint64_t radio_simulator::room_at(uint64_t position) const
{
    const double input = std::max(input_position(position) - latency, 0.0);
    return d_model.room_length > 0 ? static_cast<uint64_t>(input) / d_model.room_length
                                   : 0;
}

void radio_simulator::design_filters()
{
    const uint64_t start = d_made - d_made % step;
    const double cycles = d_model.carrier_offset * static_cast<double>(start);
    const double lateness =
        static_cast<double>(newest_input(start)) - input_position(start);
    const std::vector<float>& table = interpolator();
    const size_t room_size = d_model.delays.size() * 2 * d_antennas;
    if (std::exchange(d_room, room_at(d_made)) != room_at(d_made) &&
        d_model.gains.empty())
        draw_room();
    const gr_complex* gains = &d_gains[d_room % (d_gains.size() / room_size) * room_size];
    for (size_t link = 0; link < 2 * d_antennas; link++) {
        const size_t rx = link / 2, tx = link % 2;
        const double phase =
            2 * pi * (cycles - std::floor(cycles)) + d_phases[tx] + d_phases[2 + rx];
        const gr_complex rotation(std::polar(1.0, phase));
        d_filters[link].assign(d_taps, 0);
        for (size_t path = 0; path < d_model.delays.size(); path++) {
            const double delay = d_model.delays[path] + lateness +
                                 skew_of(d_model.tx_skew, tx) +
                                 skew_of(d_model.rx_skew, rx);
            const auto fine = static_cast<size_t>(std::lround(delay * phases));
            const gr_complex gain = gains[path * 2 * d_antennas + link] * rotation;
            for (size_t age = divide_up(fine, phases); age * phases - fine < table.size();
                 age++)
                d_filters[link][d_taps - 1 - age] += gain * table[age * phases - fine];
        }
    }
}

void radio_simulator::impair(size_t rx, gr_complex* y, size_t count, double snr_db)
{
    const radio_model& m = d_model;
    const gr_complex* noise = d_noise[rx].gaussians(
        d_made - count, count, m.input_power * noise_variance(snr_db));
    const auto level = static_cast<float>(m.level);
    const gr_complex q_axis(
        std::polar(m.level * std::pow(10, m.iq_gain_db / 20), m.iq_phase_deg * pi / 180));
    const auto step_gain = static_cast<float>(std::pow(10, m.gain_step_db / 20));
    d_interferer.add(rx, d_made - count, count, y);
    for (size_t i = 0; i < count; i++) {
        gr_complex z = y[i] + noise[i];
        if (m.gain_step_period > 0 && (d_made - count + i) / m.gain_step_period % 2 == 1)
            z *= step_gain;
        y[i] = gr_complex(level * z.real(),
                          q_axis.real() * z.imag() - q_axis.imag() * z.real()) +
               m.dc;
    }
}

radio_simulator::progress radio_simulator::run(std::array<const gr_complex*, 2> in,
                                               size_t available,
                                               gr_complex* const* out,
                                               size_t space,
                                               double snr_db)
{
    const uint64_t first_input = d_taken;
    size_t produced = 0;
    while (produced < space && newest_input(d_made) < first_input + available) {
        const uint64_t newest = newest_input(d_made);
        const size_t within = d_made % step;
        size_t count = std::min<uint64_t>(
            { step - within, space - produced, first_input + available - newest });
        if (within == 0)
            update_gains();
        if (within == 0 || room_at(d_made) != d_room)
            design_filters();
        while (room_at(d_made + count - 1) != d_room)
            count--;
        for (size_t tx = 0; tx < 2 && newest + count > d_taken; tx++) {
            const auto fresh =
                d_history[tx].insert(d_history[tx].end(),
                                     in[tx] + (d_taken - first_input),
                                     in[tx] + (newest + count - first_input));
            distort(tx, &*fresh, newest + count - d_taken);
        }
        d_taken = std::max(d_taken, newest + count);
        // The history starts with one filter's length of zeros.
        const size_t oldest = newest + 1 - d_forgotten;
        for (size_t rx = 0; rx < d_antennas; rx++)
            for (size_t i = 0; i < count; i++)
                out[rx][produced + i] =
                    (ops::dot(
                         &d_history[0][oldest + i], d_filters[2 * rx].data(), d_taps) +
                     ops::dot(&d_history[1][oldest + i],
                              d_filters[2 * rx + 1].data(),
                              d_taps)) *
                    d_carrier[within + i];
        produced += count;
        d_made += count;
        if (constexpr std::ptrdiff_t stale = 4096; oldest > stale + step) {
            for (auto& history : d_history)
                history.erase(history.begin(), history.begin() + stale);
            d_forgotten += stale;
        }
    }
    for (size_t rx = 0; rx < d_antennas; rx++)
        impair(rx, out[rx], produced, snr_db);
    return { static_cast<size_t>(d_taken - first_input), produced };
}

} // namespace gr::stbc
