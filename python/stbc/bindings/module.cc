// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/stbc/backend.h>

namespace gr::stbc::python {

py::array numeric_array(const py::object& value, const char* name, const char* kinds)
{
    const std::string allowed = kinds;
    py::array array = py::array::ensure(value);
    if (!array ||
        (array.size() > 0 && allowed.find(array.dtype().kind()) == std::string::npos))
        throw py::type_error(std::string(name) + " must be a rectangular array of " +
                             (allowed.find('f') == std::string::npos   ? "integers"
                              : allowed.find('c') == std::string::npos ? "real numbers"
                                                                       : "numbers"));
    return array;
}

py::array llr_array(const py::object& value, const char* name)
{
    py::array llrs = numeric_array(value, name, "iuf");
    if (llrs.dtype().kind() == 'u')
        throw py::type_error(
            std::string(name) +
            " must be of a signed type; for hard decisions give 2.0 * bits - 1");
    // Narrowing would turn a huge double into infinity, with a warning.
    if (llrs.dtype().kind() == 'f' && llrs.itemsize() > 4)
        llrs = numeric_array(llrs.attr("clip")(-3e38, 3e38), name);
    return llrs;
}

std::string shape_text(const py::array& array) { return py::str(array.attr("shape")); }

int64_t count_from(const py::object& value, const char* name)
{
    try {
        const py::int_ count(value);
        if (count.equal(value))
            return count.cast<int64_t>();
    } catch (const std::exception&) {
        // It is reported below.
    }
    throw py::value_error(
        py::str("{} must be a whole number under 2**63, not {!r}").format(name, value));
}

uint64_t seed_from(const py::object& seed)
{
    try {
        return seed.cast<whole<uint64_t>>();
    } catch (const std::exception&) {
        throw py::value_error("seed must be a whole number from 0 to 2**64 - 1, not " +
                              std::string(py::repr(seed)));
    }
}

} // namespace gr::stbc::python

PYBIND11_MODULE(stbc_python, m)
{
    using namespace gr::stbc;
    // The blocks' base classes are registered there.
    py::module::import("gnuradio.gr");

    m.attr("__version__") = STBC_VERSION;
    m.def("backends",
          &backends,
          "The SIMD back ends that this CPU can run, fastest first.");
    m.def("backend", &backend, "The SIMD back end in use.");
    m.def("set_backend",
          &set_backend,
          py::arg("name"),
          "Force a SIMD back end for the whole process. 'auto' is the start-up rule: "
          "scalar "
          "if VOLK_GENERIC is set, else the one that STBC_BACKEND names, else the "
          "fastest.");
    python::bind_constellation(m);
    python::bind_code(m);
    python::bind_fec(m);
    python::bind_amplifier(m);
    python::bind_simulation(m);
    python::bind_blocks(m);
    python::bind_counters(m);
    python::bind_waveform(m);
    python::bind_modem(m);
    python::bind_link(m);
    python::bind_radio_channel(m);
    python::bind_media(m);
}
