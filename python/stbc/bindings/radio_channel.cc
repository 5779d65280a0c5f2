// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/stbc/delay_profile.h>
#include <gnuradio/stbc/radio_channel.h>

namespace gr::stbc::python {
namespace {

radio_model model_from(const std::vector<double>& delays,
                       const std::vector<double>& powers_db,
                       const py::object& gains,
                       double doppler,
                       double carrier_offset,
                       double clock_ppm,
                       double tx_skew,
                       double rx_skew,
                       double phase_noise_deg,
                       gr_complex dc,
                       double iq_gain_db,
                       double iq_phase_deg,
                       double level,
                       double input_power,
                       const std::vector<std::pair<double, double>>& tones,
                       double burst_db,
                       whole<int64_t> burst_length,
                       whole<int64_t> burst_period,
                       const py::object& interference,
                       double interference_db,
                       double gain_step_db,
                       whole<int64_t> gain_step_period,
                       whole<int64_t> room_length,
                       const py::object& amplifier,
                       double backoff_db,
                       std::optional<double> tx_evm_db)
{
    const auto flat = [](const py::object& given, const char* name) {
        if (given.is_none())
            return std::vector<gr_complex>();
        const dense<gr_complex> values = numeric_array(given, name);
        return std::vector<gr_complex>(values.data(), values.data() + values.size());
    };
    const auto samples = [](int64_t count, const char* name) {
        if (count < 0)
            throw py::value_error(std::string(name) + " must not be negative");
        return static_cast<uint64_t>(count);
    };
    return { delays,
             powers_db,
             flat(gains, "gains"),
             doppler,
             carrier_offset,
             clock_ppm,
             tx_skew,
             rx_skew,
             phase_noise_deg,
             dc,
             iq_gain_db,
             iq_phase_deg,
             level,
             input_power,
             tones,
             burst_db,
             samples(burst_length, "burst_length"),
             samples(burst_period, "burst_period"),
             flat(interference, "interference"),
             interference_db,
             gain_step_db,
             samples(gain_step_period, "gain_step_period"),
             samples(room_length, "room_length"),
             amplifier.is_none() ? std::nullopt
                                 : std::optional(amplifier_from(amplifier)),
             backoff_db,
             tx_evm_db };
}

//! Calls define(keywords...), with those of model_from().
template <class Define>
void with_keywords(Define define)
{
    const radio_model usual;
    define(py::kw_only(),
           py::arg("delays") = usual.delays,
           py::arg("powers_db") = usual.powers_db,
           py::arg("gains") = py::none(),
           py::arg("doppler") = 0,
           py::arg("carrier_offset") = 0,
           py::arg("clock_ppm") = 0,
           py::arg("tx_skew") = 0,
           py::arg("rx_skew") = 0,
           py::arg("phase_noise_deg") = 0,
           py::arg("dc") = usual.dc,
           py::arg("iq_gain_db") = 0,
           py::arg("iq_phase_deg") = 0,
           py::arg("level") = usual.level,
           py::arg("input_power") = usual.input_power,
           py::arg("tones") = usual.tones,
           py::arg("burst_db") = 0,
           py::arg("burst_length") = 0,
           py::arg("burst_period") = 0,
           py::arg("interference") = py::none(),
           py::arg("interference_db") = 0,
           py::arg("gain_step_db") = 0,
           py::arg("gain_step_period") = 0,
           py::arg("room_length") = 0,
           py::arg("amplifier") = py::none(),
           py::arg("backoff_db") = usual.backoff_db,
           py::arg("tx_evm_db") = py::none());
}

//! The constructor and set_model() both take the parameters of `model`.
template <class Block, class... Settings>
void bind_model(Block& block, radio_model (*model)(Settings...))
{
    with_keywords([&](const auto&... keywords) {
        block.def(
            py::init([model](double snr_db,
                             whole<int> n_rx,
                             const py::object& seed,
                             Settings... given) {
                return radio_channel::make(
                    snr_db, n_rx, seed_from(seed), model(given...));
            }),
            py::arg("snr_db"),
            py::arg("n_rx") = 2,
            py::arg("seed") = 0,
            keywords...,
            "Delays and skews are in samples, doppler and carrier_offset in cycles per "
            "sample. Paths are Rayleigh unless gains (paths, n_rx, 2) fixes them. The "
            "SNR refers to input_power, by default that of a link_tx at its default "
            "peak. So do the powers of tones, a list of (frequency, dB), of bursts of "
            "noise, and of interference, an array of samples that is played in a loop. "
            "amplifier is an amplifier_model, or what makes one. tx_evm_db is the power "
            "of each transmitter's Gaussian error. With room_length, the room changes "
            "every so many samples.");
        block.def(
            "set_model",
            [model](radio_channel& self, Settings... given) {
                self.set_model(model(given...));
            },
            keywords...,
            "Replace the whole model while running. It takes the constructor's keywords, "
            "with the same defaults.");
    });
}

} // namespace

void bind_radio_channel(py::module& m)
{
    py::class_<delay_profile>(
        m,
        "delay_profile",
        "3GPP's 'tdl-a', 'tdl-b' or 'tdl-c', as radio_channel's delays and powers_db.")
        .def(py::init<const std::string&, double>(),
             py::arg("name"),
             py::arg("spread"),
             "spread is the rms delay spread, in the unit that the delays are to have.")
        .def_readonly("name", &delay_profile::name)
        .def_readonly("delays", &delay_profile::delays)
        .def_readonly("powers_db", &delay_profile::powers_db);

    auto block = block_class<radio_channel>(
        m, "radio_channel", "Multipath, Doppler, noise and two radios' faults.");
    bind_model(block, &model_from);
    block
        .def(
            "set_seed",
            [](radio_channel& self, const py::object& seed) {
                self.set_seed(seed_from(seed));
            },
            py::arg("seed"),
            "Draw the paths and the noise anew.")
        .def("set_snr_db",
             &radio_channel::set_snr_db,
             py::arg("snr_db"),
             "Takes effect while running.")
        .def("snr_db", &radio_channel::snr_db, "Mean SNR per receive antenna.")
        .def("seed", &radio_channel::seed, "The seed in use, which repeats this run.");
}

} // namespace gr::stbc::python
