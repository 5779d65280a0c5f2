// SPDX-License-Identifier: GPL-3.0-or-later
// What stbc.link is built from. None of it is for users, so it has a private submodule.
#include "block_class.h"
#include "blocks/iq_blocks.h"
#include "io/iq_reader.h"
#include "link/frame_scanner.h"
#include "link/framing/schemes.h"
#include "link/statistics.h"

namespace gr::stbc::python {
namespace {

py::object read_samples(std::vector<io::iq_file> files, size_t most)
{
    std::vector<gr_complex*> out(io::count_antennas(files));
    py::array_t<gr_complex> samples({ out.size(), most });
    for (size_t rx = 0; rx < out.size(); rx++)
        out[rx] = samples.mutable_data() + rx * most;
    try {
        const size_t count = io::iq_reader(std::move(files)).read(out.data(), most);
        return samples[py::make_tuple(py::ellipsis(),
                                      py::slice(0, static_cast<py::ssize_t>(count), 1))];
    } catch (const io::file_error& error) {
        errno = error.code().value();
        PyErr_SetFromErrno(PyExc_OSError);
        throw py::error_already_set();
    }
}

void bind_files(py::module& m)
{
    py::dict sizes;
    for (const io::sample_format& format : io::sample_format::all())
        sizes[format.name] = format.bytes;
    m.attr("sample_bytes") = sizes;

    py::class_<io::iq_file>(m, "iq_file")
        .def(py::init<int,
                      std::string,
                      size_t,
                      std::optional<std::vector<io::extent>>,
                      std::string>(),
             py::arg("descriptor"),
             py::arg("datatype"),
             py::arg("channels"),
             py::arg("extents") = py::none(),
             py::arg("head") = "");
    m.def("read_samples", &read_samples, "Up to so many, as (antennas, samples).");

    block_class<iq_source>(m, "iq_source")
        .def(py::init(&iq_source::make))
        .def("failure", [](const iq_source& self) { return self.failure(); })
        .def("has_leftovers", &iq_source::has_leftovers);
    block_class<iq_sink>(m, "iq_sink")
        .def(py::init(&iq_sink::make))
        .def("failure", [](const iq_sink& self) { return self.failure(); })
        .def("clipped", &iq_sink::clipped);
}

} // namespace

void bind_media(py::module& parent)
{
    py::module m = parent.def_submodule("_media");
    bind_files(m);

    m.def("echo_warning", &link::echo_warning);
    m.def("scheme_id", &link::scheme_id);
    m.def("frame_scanner", [](const waveform& form) {
        return py::cpp_function(
            [scan = link::make_frame_scanner(form)](const dense<gr_complex>& samples) {
                return scan(samples.data(), static_cast<size_t>(samples.size()));
            });
    });
}

} // namespace gr::stbc::python
