// SPDX-License-Identifier: GPL-3.0-or-later
// stbc.link._radio. It is a module apart, so that only a program which opens a radio
// loads UHD and SoapySDR.
#include "radio/driver.h"
#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#ifdef STBC_HAS_UHD
#include <gnuradio/uhd/usrp_sink.h>
#include <gnuradio/uhd/usrp_source.h>
#endif
#ifdef STBC_HAS_SOAPY
#include <gnuradio/soapy/sink.h>
#include <gnuradio/soapy/source.h>
#endif

namespace py = pybind11;
using namespace gr::stbc;

namespace {

//! Python knows a block by its public class, which pybind11 cannot find by itself.
template <class Block>
void cast_if_it_is(const gr::block_sptr& block, const char* module, py::object& result)
{
    if (const auto typed = std::dynamic_pointer_cast<Block>(block)) {
        py::module::import(module);
        result = py::cast(typed);
    }
}

py::object drivers_block([[maybe_unused]] const radio& end)
{
    py::object result = py::none();
#ifdef STBC_HAS_UHD
    cast_if_it_is<gr::uhd::usrp_sink>(end.block(), "gnuradio.uhd", result);
    cast_if_it_is<gr::uhd::usrp_source>(end.block(), "gnuradio.uhd", result);
#endif
#ifdef STBC_HAS_SOAPY
    cast_if_it_is<gr::soapy::sink>(end.block(), "gnuradio.soapy", result);
    cast_if_it_is<gr::soapy::source>(end.block(), "gnuradio.soapy", result);
#endif
    return result;
}

py::list latest_arrays(const radio& end)
{
    py::list antennas;
    for (const auto& samples : end.latest_samples())
        antennas.append(py::array_t<gr_complex>(static_cast<py::ssize_t>(samples.size()),
                                                samples.data()));
    return antennas;
}

} // namespace

PYBIND11_MODULE(_radio, m)
{
    using settings = radio_settings;
    py::module::import("gnuradio.gr");
    py::register_local_exception<std::runtime_error>(m, "Refusal", PyExc_ValueError);

    py::class_<settings>(m, "radio_settings")
        .def(py::init())
        .def_readwrite("soapy", &settings::soapy)
        .def_readwrite("args", &settings::args)
        .def_readwrite("freq", &settings::freq)
        .def_readwrite("rate", &settings::rate)
        .def_readwrite("gain", &settings::gain)
        .def_readwrite("antenna", &settings::antenna)
        .def_readwrite("clock_source", &settings::clock_source)
        .def_readwrite("time_source", &settings::time_source)
        .def_readwrite("subdev", &settings::subdev)
        .def_readwrite("sync", &settings::sync)
        .def_readwrite("lo_offset", &settings::lo_offset)
        .def_readwrite("duplex", &settings::duplex);

    py::class_<radio, gr::hier_block2, gr::basic_block, radio::sptr>(m, "radio")
        .def("set_gain", &radio::set_gain)
        .def("set_freq", &radio::set_freq)
        .def("block", &drivers_block)
        .def("start_seconds", &radio::start_seconds)
        .def("queue_seconds", &radio::queue_seconds)
        .def("underflows", &radio::underflows)
        .def("known_fault", &radio::known_fault)
        .def("latest_samples", &latest_arrays);

    py::class_<radio_device>(m, "radio_device")
        .def(py::init<std::optional<settings>,
                      std::optional<settings>,
                      int,
                      radio_device::warning_handler>(),
             py::call_guard<py::gil_scoped_release>())
        .def("sink", &radio_device::sink)
        .def("source", &radio_device::source);

    m.def(
        "set_gain",
        [](const settings& wanted, const gr::block_sptr& block, int channels) {
            driver_for(wanted).set_gain({ wanted, channels, false, block });
        },
        py::arg("settings"),
        py::arg("block").none(false),
        py::arg("channels"));
    m.def(
        "tune",
        [](const settings& wanted,
           const gr::block_sptr& block,
           int channels,
           bool first) {
            driver_for(wanted).tune({ wanted, channels, false, block }, first);
        },
        py::arg("settings"),
        py::arg("block").none(false),
        py::arg("channels"),
        py::arg("first"));
}
