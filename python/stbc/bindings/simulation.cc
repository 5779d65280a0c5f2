// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/stbc/coded_simulation.h>
#include <boost/numeric/conversion/cast.hpp>
#include <map>

namespace gr::stbc::python {
namespace {

void warn_of_zero_columns(const matrix_set& matrices)
{
    for (size_t i = 0; i < 2 * matrices.size(); i++) {
        bool heard = false;
        for (int rx = 0; rx < matrices.n_rx(); rx++)
            heard = heard || matrices[i / 2][2 * static_cast<size_t>(rx) + i % 2] != 0.0F;
        if (heard)
            continue;
        if (PyErr_WarnEx(PyExc_UserWarning,
                         "some of the matrices are all zero, as unused tones are, or "
                         "have a column of zeros; they add errors that no SNR removes",
                         1) != 0)
            throw py::error_already_set();
        return;
    }
}

matrix_set matrices_from(const py::object& value, int n_rx)
{
    if (py::isinstance<matrix_set>(value))
        return value.cast<matrix_set>();
    const dense<gr_complex> h = numeric_array(value, "matrices");
    if (h.ndim() < 2 || h.size() == 0 || h.shape(h.ndim() - 2) != n_rx ||
        h.shape(h.ndim() - 1) != 2)
        throw py::value_error(
            py::str("matrices must have shape (..., {}, 2) for n_rx = {}, not {}")
                .format(n_rx, n_rx, shape_text(h)));
    matrix_set matrices({ h.data(), h.data() + h.size() }, n_rx);
    warn_of_zero_columns(matrices);
    return matrices;
}

template <class Simulation>
auto run_for(const Simulation& self,
             uint64_t first,
             uint64_t count,
             std::optional<double> seconds)
{
    return self.run(first, count, seconds.value_or(HUGE_VAL));
}

int int_from(const py::object& value, const char* name)
{
    return static_cast<int>(
        std::clamp<int64_t>(count_from(value, name), INT_MIN, INT_MAX));
}

//! It removes its own keywords from `options`, and leaves the channel's.
transceiver ends_from(const std::string& detector,
                      const py::object& amplifier,
                      std::optional<double> backoff_db,
                      double rolloff,
                      const py::kwargs& options)
{
    transceiver ends{ detector };
    if (!amplifier.is_none() && backoff_db)
        ends.amplifier =
            amplifier_setting{ amplifier_from(amplifier), *backoff_db, rolloff };
    else if (!amplifier.is_none() || backoff_db || rolloff != 0)
        throw py::value_error(
            "amplifier and backoff_db go together, and rolloff needs both");
    const auto take = [&](const char* name, auto usual) {
        return options.attr("pop")(name, usual);
    };
    ends.passes = int_from(take("passes", 1), "passes");
    ends.pilots = int_from(take("pilots", 0), "pilots");
    ends.whiten = py::bool_(take("whiten", false));
    if (const py::object evm = take("tx_evm_db", py::none()); !evm.is_none())
        ends.tx_evm_db = py::float_(evm);
    return ends;
}

} // namespace

fading_model fading_from(const py::kwargs& options, int n_rx)
{
    fading_model model;
    const std::map<std::string, double*> numbers{
        { "rician_k", &model.rician_k },
        { "tx_correlation", &model.tx_correlation },
        { "rx_correlation", &model.rx_correlation },
        { "doppler", &model.doppler },
        { "csi_error", &model.csi_error },
        { "delay_spread", &model.delay_spread },
        { "tone_spacing", &model.tone_spacing }
    };
    for (const auto& [key, handle] : options) {
        const auto name = key.cast<std::string>();
        const auto value = py::reinterpret_borrow<py::object>(handle);
        if (numbers.count(name) != 0) {
            *numbers.at(name) = py::float_(value);
        } else if (name == "profile") {
            model.profile = value.is_none() ? "" : py::str(value);
        } else if (name == "tones") {
            model.tones = int_from(value, "tones");
        } else if (name != "matrices") {
            throw py::type_error("unknown keyword '" + name +
                                 "'; a channel takes rician_k, tx_correlation, "
                                 "rx_correlation, doppler, csi_error, matrices, profile, "
                                 "delay_spread, tone_spacing and tones");
        } else if (!value.is_none()) {
            model.shared_matrices = matrices_from(value, n_rx);
        }
    }
    return model;
}

void bind_simulation(py::module& m)
{
    py::class_<matrix_set>(m,
                           "matrix_set",
                           "Measured matrices, checked once. Given as matrices=, it is "
                           "shared where an array would be copied.")
        .def(py::init(&matrices_from), py::arg("matrices"), py::arg("n_rx") = 2);

    m.def(
        "draw_fades",
        [](const py::object& count,
           const py::object& seed,
           int n_rx,
           const py::object& first,
           const py::kwargs& options) {
            const int64_t fades = count_from(count, "count"),
                          start = count_from(first, "first");
            if (fades < 0 || start < 0)
                throw py::value_error("count and first must not be negative");
            const auto rows = boost::numeric_cast<py::ssize_t>(fades);
            const auto gains = draw_fades(
                fading_from(options, n_rx), n_rx, seed_from(seed), start, rows);
            return py::array_t<gr_complex>(std::vector<py::ssize_t>{ rows, n_rx, 2 },
                                           gains.data());
        },
        py::arg("count"),
        py::arg("seed"),
        py::arg("n_rx") = 2,
        py::arg("first") = 0,
        "Channel matrices (count, n_rx, 2), from number first of the seed's. Further "
        "keywords are rayleigh_channel's.");

    py::class_<error_tally>(m, "error_tally", "The counts of a Monte Carlo run.")
        .def(py::init<>())
        .def_readwrite("codewords", &error_tally::codewords)
        .def_readwrite("codeword_errors", &error_tally::codeword_errors)
        .def_readwrite("bits", &error_tally::bits)
        .def_readwrite("bit_errors", &error_tally::bit_errors)
        .def_readwrite("clusters", &error_tally::clusters)
        .def_readwrite("weighted_codeword_errors", &error_tally::weighted_codeword_errors)
        .def_readwrite("weighted_bit_errors", &error_tally::weighted_bit_errors)
        .def_readwrite("weighted_squares", &error_tally::weighted_squares)
        .def_readwrite("heavy_cluster", &error_tally::heavy_cluster)
        .def_readwrite("weighted_codeword_squares",
                       &error_tally::weighted_codeword_squares)
        .def("add", &error_tally::add, py::arg("other"), "Take in another run's counts.")
        .def("ber", &error_tally::ber, "The bit error rate.")
        .def("cer", &error_tally::cer, "The codeword error rate.")
        .def("effective_errors",
             &error_tally::effective_errors,
             "How many equal, independent errors would be as informative.")
        .def("interval", &error_tally::interval, "A 95% interval on the BER.")
        .def("codeword_interval",
             &error_tally::codeword_interval,
             "A 95% interval on the codeword error rate.");

    py::class_<simulation>(m, "simulation", "One point of a BER curve, run in C++.")
        .def(py::init([](const code& code,
                         double snr_db,
                         const py::object& seed,
                         int n_rx,
                         const py::object& coherence,
                         bool importance,
                         const std::string& detector,
                         const py::object& amplifier,
                         std::optional<double> backoff_db,
                         double rolloff,
                         const py::kwargs& options) {
                 const transceiver ends =
                     ends_from(detector, amplifier, backoff_db, rolloff, options);
                 return std::make_unique<simulation>(code,
                                                     snr_db,
                                                     seed_from(seed),
                                                     n_rx,
                                                     count_from(coherence, "coherence"),
                                                     fading_from(options, n_rx),
                                                     importance,
                                                     ends);
             }),
             py::arg("code"),
             py::arg("snr_db"),
             py::arg("seed"),
             py::arg("n_rx") = 2,
             py::arg("coherence") = 1,
             py::arg("importance") = false,
             py::arg("detector") = "ml",
             py::arg("amplifier") = py::none(),
             py::arg("backoff_db") = py::none(),
             py::arg("rolloff") = 0,
             "detector is one of code.detectors(). amplifier is an amplifier_model or "
             "what makes one, and needs backoff_db; with a rolloff it acts on the "
             "pulse-shaped waveform. tx_evm_db=-20 adds a transmitter's error, "
             "whiten=True makes the detector allow for that and for distortion, and "
             "pilots=N estimates each fade from N codewords. Further keywords are "
             "rayleigh_channel's.")
        .def("amplifier_point",
             &simulation::amplifier_point,
             "The amplifier's operating_point, or None.")
        .def("cluster", &simulation::cluster, "Codewords per independent stretch.")
        .def("run",
             &run_for<simulation>,
             py::arg("first"),
             py::arg("count"),
             py::arg("seconds") = py::none(),
             py::call_guard<py::gil_scoped_release>(),
             "Tally count codewords from number first, a multiple of cluster(). Fewer "
             "are run if they take over that many seconds.")
        .def(
            "cancel", &simulation::cancel, "Make every run end early with RuntimeError.");

    py::class_<coded_tally, error_tally>(
        m,
        "coded_tally",
        "The counts of a coded run. Bits are information bits, after LDPC decoding; "
        "codeword errors are from before it.")
        .def(py::init<>())
        .def_readwrite("blocks", &coded_tally::blocks)
        .def_readwrite("block_errors", &coded_tally::block_errors)
        .def_readwrite("weighted_block_errors", &coded_tally::weighted_block_errors)
        .def_readwrite("weighted_block_squares", &coded_tally::weighted_block_squares)
        .def("add", &coded_tally::add, py::arg("other"), "Take in another run's counts.")
        .def("bler", &coded_tally::bler, "The block error rate.")
        .def("effective_block_errors",
             &coded_tally::effective_block_errors,
             "How many equal, independent block errors would be as informative.")
        .def("block_interval",
             &coded_tally::block_interval,
             "A 95% interval on the block error rate.");

    py::class_<coded_simulation>(
        m, "coded_simulation", "One point of a BER curve with an LDPC code, run in C++.")
        .def(py::init([](const code& code,
                         const ldpc& fec,
                         double snr_db,
                         const py::object& seed,
                         int n_rx,
                         const py::object& coherence,
                         bool importance,
                         std::optional<double> clip,
                         const std::string& detector,
                         const py::object& amplifier,
                         std::optional<double> backoff_db,
                         double rolloff,
                         const py::kwargs& options) {
                 const transceiver ends =
                     ends_from(detector, amplifier, backoff_db, rolloff, options);
                 return std::make_unique<coded_simulation>(
                     code,
                     fec,
                     snr_db,
                     seed_from(seed),
                     n_rx,
                     count_from(coherence, "coherence"),
                     fading_from(options, n_rx),
                     importance,
                     clip.value_or(no_clip),
                     ends);
             }),
             py::arg("code"),
             py::arg("fec"),
             py::arg("snr_db"),
             py::arg("seed"),
             py::arg("n_rx") = 2,
             py::arg("coherence") = 1,
             py::arg("importance") = false,
             py::arg("clip") = coded_simulation::default_clip,
             py::arg("detector") = "ml",
             py::arg("amplifier") = py::none(),
             py::arg("backoff_db") = py::none(),
             py::arg("rolloff") = 0,
             "fec is an stbc.ldpc, and clip is as in code.soft_decode. With passes=N, a "
             "block that fails is detected again with the LDPC decoder's priors, up to N "
             "times in all. The rest are as for simulation.")
        .def("amplifier_point",
             &coded_simulation::amplifier_point,
             "The amplifier's operating_point, or None.")
        .def_readonly_static("default_clip", &coded_simulation::default_clip)
        .def("codewords_per_block",
             &coded_simulation::codewords_per_block,
             "Space-time codewords in one LDPC block.")
        .def("cluster", &coded_simulation::cluster, "Codewords per independent stretch.")
        .def("run",
             &run_for<coded_simulation>,
             py::arg("first"),
             py::arg("count"),
             py::arg("seconds") = py::none(),
             py::call_guard<py::gil_scoped_release>(),
             "Tally count codewords, rounded up to whole blocks, from number first, a "
             "multiple of cluster().")
        .def("cancel",
             &coded_simulation::cancel,
             "Make every run end early with RuntimeError.");
}

} // namespace gr::stbc::python
