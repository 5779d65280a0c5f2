// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/stbc/demodulator.h>
#include <gnuradio/stbc/modulator.h>

namespace gr::stbc::python {

void bind_modem(py::module& m)
{
    block_class<modulator>(
        m,
        "modulator",
        "An encoder's two antennas to samples for a radio, with preambles and pilots.")
        .def(py::init([](const py::object& form,
                         double peak,
                         std::optional<whole<int>> oversample,
                         whole<int> fft_len) {
                 return modulator::make(waveform_from(form, oversample, fft_len), peak);
             }),
             py::arg("waveform") = "ofdm",
             py::kw_only(),
             py::arg("peak") = 0.7,
             py::arg("oversample") = py::none(),
             py::arg("fft_len") = waveform::usual_fft_len,
             "waveform is 'single-carrier', 'ofdm' or an stbc.waveform. No sample's "
             "magnitude exceeds peak.");

    block_class<demodulator>(
        m,
        "demodulator",
        "A radio's antennas to what rayleigh_channel gives. Reports on the port 'stats'.")
        .def(py::init([](const py::object& form,
                         whole<int> n_rx,
                         const std::vector<code>& codes,
                         std::optional<whole<int>> oversample,
                         whole<int> fft_len) {
                 return demodulator::make(
                     waveform_from(form, oversample, fft_len), n_rx, codes);
             }),
             py::arg("waveform") = "ofdm",
             py::arg("n_rx") = 2,
             py::kw_only(),
             py::arg("codes") = std::vector<code>(),
             py::arg("oversample") = py::none(),
             py::arg("fft_len") = waveform::usual_fft_len,
             "The waveform is the modulator's. codes lists any with your own points, r "
             "or matrices that a running chain may switch to.")
        .def("codewords", &demodulator::codewords, "Those given so far, lost or not.")
        .def("lost", &demodulator::lost, "The lost ones among them, which are zeros.")
        .def("snr_db",
             &demodulator::snr_db,
             "Of the latest frame, over the whole band. NaN before the first.");
}

} // namespace gr::stbc::python
