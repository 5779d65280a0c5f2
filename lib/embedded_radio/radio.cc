// SPDX-License-Identifier: GPL-3.0-or-later
// Radios have many quirks, and stbc.link knows them. This lends that knowledge to C++
// programs, so that there is only one set-up to keep right.
#include <gnuradio/io_signature.h>
#include <gnuradio/stbc/radio.h>
#include <dlfcn.h>
#include <pybind11/embed.h>
#include <pybind11/stl.h>
#include <filesystem>
#include <mutex>

namespace py = pybind11;

namespace gr::stbc {
namespace {

//! The program that goes with the Python library in this process. The first python3 on
//! PATH may not be GNU Radio's, and an installation may be moved after it is built.
std::string python_program()
{
    namespace fs = std::filesystem;
    std::string name = "python" + std::to_string(PY_MAJOR_VERSION) + "." +
                       std::to_string(PY_MINOR_VERSION);
    Dl_info library{};
    if (dladdr(reinterpret_cast<void*>(&Py_InitializeFromConfig), &library) != 0)
        for (fs::path above = fs::weakly_canonical(library.dli_fname);
             above.has_relative_path();
             above = above.parent_path())
            if (fs::exists(above / "bin" / name))
                return above / "bin" / name;
    return name;
}

//! It is never shut down, since the blocks that it made may live until the program ends.
void start_python()
{
    static std::once_flag once;
    std::call_once(once, [] {
        if (Py_IsInitialized() != 0)
            return;
        PyConfig config;
        PyConfig_InitPythonConfig(&config);
        config.install_signal_handlers = 0;
        const std::string program = python_program();
        PyConfig_SetBytesString(&config, &config.program_name, program.c_str());
        const PyStatus status = Py_InitializeFromConfig(&config);
        PyConfig_Clear(&config);
        if (PyStatus_Exception(status) != 0)
            throw std::runtime_error("the radio's set-up needs " + program +
                                     ", which did not start");
        py::detail::get_internals();
        PyEval_SaveThread();
    });
}

template <class Job>
void in_python(Job job)
{
    start_python();
    const py::gil_scoped_acquire lock;
    try {
        job();
    } catch (py::error_already_set& error) {
        throw std::runtime_error(py::str(error.value()));
    }
}

py::object medium_of(const radio_settings& settings)
{
    using namespace py::literals;
    py::dict keywords("freq"_a = settings.freq,
                      "rate"_a = settings.rate,
                      "gain"_a = settings.gain,
                      "antenna"_a = settings.antenna,
                      "clock_source"_a = settings.clock_source,
                      "time_source"_a = settings.time_source);
    if (!settings.soapy) {
        keywords["subdev"] = settings.subdev;
        keywords["lo_offset"] = settings.lo_offset;
        if (!settings.sync.empty())
            keywords["sync"] = settings.sync;
    }
    return py::module::import("gnuradio.stbc.link")
        .attr(settings.soapy ? "Soapy" : "Usrp")(settings.args, **keywords);
}

gr::io_signature::sptr antennas(int count)
{
    return gr::io_signature::make(count, count, count > 0 ? sizeof(gr_complex) : 0);
}

class radio_impl : public radio
{
public:
    radio_impl(const radio_settings& settings, int inputs, int outputs)
        : gr::hier_block2("radio", antennas(inputs), antennas(outputs))
    {
        gr::basic_block_sptr inner;
        in_python([&] {
            const py::object medium = medium_of(settings);
            py::object end =
                inputs > 0 ? medium.attr("sink")() : medium.attr("source")(outputs);
            inner = end.attr("to_basic_block")().cast<gr::basic_block_sptr>();
            d_end = end.release();
        });
        for (int port = 0; port < inputs; port++)
            connect(self(), port, inner, port);
        for (int port = 0; port < outputs; port++)
            connect(inner, port, self(), port);
    }

    ~radio_impl() override
    {
        const PyGILState_STATE state = PyGILState_Ensure();
        d_end.dec_ref();
        PyGILState_Release(state);
    }

    void set_gain(double gain) override
    {
        in_python([&] { d_end.attr("set_gain")(gain); });
    }

    void set_freq(double freq) override
    {
        in_python([&] { d_end.attr("set_freq")(freq); });
    }

private:
    py::handle d_end; //!< owned, but let go only under the interpreter's lock
};

} // namespace

radio::sptr radio::make_sink(const radio_settings& settings)
{
    return gnuradio::make_block_sptr<radio_impl>(settings, 2, 0);
}

radio::sptr radio::make_source(const radio_settings& settings, int antennas)
{
    if (antennas != 1 && antennas != 2)
        throw std::invalid_argument("the link has one or two receive antennas");
    return gnuradio::make_block_sptr<radio_impl>(settings, 0, antennas);
}

} // namespace gr::stbc
