// SPDX-License-Identifier: GPL-3.0-or-later
#include "value_class.h"

namespace gr::stbc::python {

waveform
waveform_from(const py::object& given, std::optional<int> oversample, int fft_len)
{
    if (!py::isinstance<waveform>(given))
        return { py::str(given), oversample, fft_len };
    const auto& form = given.cast<const waveform&>();
    if (oversample.value_or(form.oversample()) != form.oversample() ||
        (fft_len != waveform::usual_fft_len && fft_len != form.fft_len()))
        throw py::value_error(
            "that stbc.waveform has an oversample and an fft_len of its own");
    return form;
}

void bind_waveform(py::module& m)
{
    const auto settings = [](const waveform& self) {
        return py::make_tuple(
            self.name(), self.oversample(), self.fft_len(), self.rolloff());
    };
    value_class<waveform>(m,
                          "waveform",
                          "How codewords become samples: 'ofdm' or 'single-carrier'.",
                          settings,
                          [](const py::tuple& t) {
                              return waveform(t[0].cast<std::string>(),
                                              t[1].cast<int>(),
                                              t[2].cast<int>(),
                                              t[3].cast<double>());
                          })
        .def(
            py::init<const std::string&, std::optional<whole<int>>, whole<int>, double>(),
            py::arg("name") = "ofdm",
            py::arg("oversample") = py::none(),
            py::arg("fft_len") = waveform::usual_fft_len,
            py::arg("rolloff") = waveform::usual_rolloff,
            "oversample is a single carrier's samples in a symbol, by default 2. For "
            "OFDM it "
            "multiplies the samples, by default by 1. fft_len is for OFDM alone, and "
            "rolloff for a single carrier.")
        .def_static("names", &waveform::names)
        .def("name", &waveform::name)
        .def("is_ofdm", &waveform::is_ofdm)
        .def("oversample", &waveform::oversample)
        .def("fft_len", &waveform::fft_len)
        .def("rolloff", &waveform::rolloff)
        .def("tones",
             &waveform::tones,
             "Those in use: 52 or 104, or 1 for a single carrier.")
        .def("bins", &waveform::bins, "How many tones would fill the sampled band.")
        .def("bandwidth",
             &waveform::bandwidth,
             "Of its radio channel, in cycles per sample.")
        .def("__repr__", [settings](const waveform& self) {
            return py::str("stbc.waveform{!r}").format(settings(self));
        });
}

} // namespace gr::stbc::python
