// SPDX-License-Identifier: GPL-3.0-or-later
#include "value_class.h"
#include <gnuradio/stbc/code.h>

namespace gr::stbc::python {
namespace {

using complex = std::complex<double>;

code from_matrices(const py::object& source, const constellation& points)
{
    const dense<complex> all = numeric_array(source, "a code that is not a name");
    const py::ssize_t axes = all.ndim();
    if (!(axes == 3 || (axes == 4 && all.shape(0) == 2)) || all.shape(axes - 1) != 2 ||
        all.shape(axes - 2) != 2)
        throw py::value_error(
            "dispersion matrices must have shape (symbols, 2, 2), or "
            "(2, symbols, 2, 2) with those of the conjugates second, not " +
            shape_text(all));
    std::array<std::vector<matrix2>, 2> sets;
    const complex* from = all.data();
    for (py::ssize_t set = 0; set < axes - 2; set++)
        for (py::ssize_t k = 0; k < all.shape(axes - 3); k++, from += 4)
            sets[set].push_back({ from[0], from[1], from[2], from[3] });
    return { sets[0], sets[1], points };
}

//! A number, or [re, im] as in the JSON of gr_stbc design.
std::optional<complex> coefficient_from(const py::object& r)
{
    if (r.is_none())
        return std::nullopt;
    const dense<complex> given = numeric_array(r, "r");
    const complex* parts = given.data();
    if (given.size() == 1)
        return parts[0];
    if (given.size() == 2 && parts[0].imag() == 0 && parts[1].imag() == 0)
        return complex(parts[0].real(), parts[1].real());
    throw py::value_error("r must be a complex number, or the pair [re, im]");
}

code make_code(const py::object& source,
               const py::object& any_points,
               const py::object& any_r)
{
    const std::optional<complex> r = coefficient_from(any_r);
    const auto points = constellation_from(any_points);
    std::optional<code> result;
    std::string name, warning;
    if (py::isinstance<py::str>(source))
        name = source.cast<std::string>();
    else if (r)
        throw py::value_error("r belongs to the code 'rgy', not to dispersion matrices");
    else
        result = from_matrices(source, points);
    {
        const py::gil_scoped_release unlocked;
        if (!result)
            result.emplace(name, points, r);
        warning = result->warning();
    }
    if (!warning.empty() && PyErr_WarnEx(PyExc_UserWarning, warning.c_str(), 1) != 0)
        throw py::error_already_set();
    return *result;
}

py::array dispersion_of(const code& self)
{
    return py::array(py::cast(self.dispersion())).attr("reshape")(2, -1, 2, 2);
}

py::tuple state_of(const code& self)
{
    const py::tuple matrices =
        self.name() == "custom"
            ? py::tuple(dispersion_of(self).attr("ravel")().attr("tolist")())
            : py::tuple();
    return py::make_tuple(self.name(), self.constellation(), self.r(), matrices);
}

code from_state(const py::tuple& state)
{
    const auto name = state[0].cast<std::string>();
    const auto points = state[1].cast<constellation>();
    if (name == "custom")
        return from_matrices(py::array(state[3]).attr("reshape")(2, -1, 2, 2), points);
    const auto r = state[2].cast<complex>();
    return { name, points, r == 0.0 ? std::nullopt : std::optional(r) };
}

py::array_t<gr_complex> encode(const code& self, const py::object& source)
{
    const py::array given = numeric_array(source, "labels", "iu");
    if (given.ndim() == 0 || given.shape(given.ndim() - 1) != self.symbols_per_codeword())
        throw py::value_error(
            py::str("labels must have shape (..., {}), not {}")
                .format(self.symbols_per_codeword(), shape_text(given)));
    // Narrowing to bytes would hide these.
    if (given.size() > 0 && !py::isinstance<py::array_t<uint8_t>>(given))
        for (const char* end : { "min", "max" }) {
            const py::object label = given.attr(end)();
            if (label < py::int_(0) || label > py::int_(255))
                throw py::value_error(
                    py::str("label {} is outside 0 to {}")
                        .format(label, self.constellation().size() - 1));
        }
    const dense<uint8_t> labels = given;
    py::array_t<gr_complex> x(with_tail(labels, 1, { 2, 2 }));
    gr_complex* out = x.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        self.encode(labels.data(), labels.size() / self.symbols_per_codeword(), out);
    }
    return x;
}

} // namespace

void bind_code(py::module& m)
{
    const py::call_guard<py::gil_scoped_release> unlocked;
    auto binding = value_class<code>(
        m,
        "code",
        "A 2x2 space-time code on a constellation, with its exact ML decoder.",
        &state_of,
        &from_state);
    binding
        .def(
            py::init(&make_code),
            py::arg("name"),
            py::arg("constellation"),
            py::arg("r") = py::none(),
            "name is one of code.names(), or dispersion matrices: A of shape (symbols, "
            "2, 2) "
            "for X = sum A[k] s[k], or (A, B) for X = sum A[k] s[k] + B[k] conj(s[k]).\n"
            "r overrides the best coefficient of 'rgy'. Warns if full diversity is lost.")
        .def_static("names", &code::names, "The named codes.")
        .def_static(
            "usual_name", &code::usual_name, py::arg("name"), "'Silver' gives 'pga'.")
        .def_static("detectors", &code::detectors, "What decode and soft_decode can use.")
        .def("name", &code::name, "Its usual name, or 'custom'.")
        .def("constellation", &code::constellation, "The constellation that it carries.")
        .def(
            "r",
            [](const code& self) {
                return self.r() == 0.0 ? std::nullopt : std::optional(self.r());
            },
            "The coefficient of 'rgy'; None for other codes.")
        .def("symbols_per_codeword",
             &code::symbols_per_codeword,
             "4, or 2 for 'alamouti'.")
        .def("bits_per_codeword", &code::bits_per_codeword, "Over two channel uses.")
        .def("dispersion", &dispersion_of, "(A, B), as the constructor takes them.")
        .def("decoder", &code::decoder, "The search that decodes it.")
        .def("coding_gain", &code::coding_gain, unlocked, "min |det dX|^2, exactly.")
        .def(
            "worst_difference",
            [](const code& self) { return self.worst_difference().difference; },
            unlocked,
            "Four symbol differences that attain the coding gain.")
        .def("full_diversity",
             &code::full_diversity,
             unlocked,
             "Whether the gain is above zero.")
        .def("papr", &code::papr, "Peak over mean energy of an entry of X, as a ratio.")
        .def("encode",
             &encode,
             py::arg("labels"),
             "Labels (..., symbols) to complex64 (..., tx, time), as transmitted: X/2.")
        .def("__str__",
             [](const code& self) {
                 return self.name() + " on " + self.constellation().name();
             })
        .def("__repr__", [](const code& self) {
            return py::str("<stbc.code {} on {}>")
                .format(self.name(), self.constellation().name());
        });
    bind_decoding(binding);
}

} // namespace gr::stbc::python
