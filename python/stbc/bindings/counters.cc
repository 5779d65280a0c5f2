// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/stbc/ber_meter.h>
#include <gnuradio/stbc/ber_sink.h>
#include <gnuradio/stbc/prbs_checker.h>
#include <gnuradio/stbc/prbs_source.h>

namespace gr::stbc::python {
namespace {

template <class Counter>
block_class<Counter> counter_class(py::module& m, const char* name, const char* doc)
{
    block_class<Counter> made(m, name, doc);
    made.def("reset",
             &Counter::reset,
             "Clear the counts, now and at the mark of any change that is still on its "
             "way.")
        .def("lost_bits",
             &Counter::lost_bits,
             "Bits that a demodulator has lost, which are not among bits().")
        .def("set_restart_at_marks",
             &Counter::set_restart_at_marks,
             py::arg("every"),
             "Whether the counts restart at every change of the SNR, back-off or code.")
        .def("set_settling_bits",
             with_wholes(&Counter::set_settling_bits),
             py::arg("bits"),
             "The bits after a mark or a loss that are not counted: an FEC block and its "
             "interleaver.")
        .def("set_bits_per_symbol",
             with_wholes(&Counter::set_bits_per_symbol),
             py::arg("bits_per_symbol"),
             "Needed only if the labels come from a block that is not ours.");
    return made;
}

} // namespace

void bind_counters(py::module& m)
{
    counter_class<ber_sink>(
        m, "ber_sink", "Compares sent and decoded labels. Reports on the port 'stats'.")
        .def(py::init(with_wholes(&ber_sink::make)), py::arg("bits_per_symbol"))
        .def("bits", &ber_sink::bits, "Bits compared.")
        .def("errors", &ber_sink::errors, "Bits that differed.")
        .def("ber", &ber_sink::ber, "errors / bits; 0 before any bit.");

    block_class<prbs_source, gr::sync_block>(
        m, "prbs_source", "A PRBS of order 7, 9, 11, 15, 23 or 31, as labels.")
        .def(py::init(with_wholes(&prbs_source::make)),
             py::arg("bits_per_symbol"),
             py::arg("order") = 31)
        .def("set_bits_per_symbol",
             with_wholes(&prbs_source::set_bits_per_symbol),
             py::arg("bits_per_symbol"),
             "Switches at a codeword boundary, and tags the place.");

    counter_class<prbs_checker>(
        m,
        "prbs_checker",
        "Locks to a prbs_source's labels by itself and counts their "
        "errors. Reports on the port 'stats'.")
        .def(py::init([](whole<int> bits_per_symbol,
                         whole<int> order,
                         const py::object& window) {
                 return prbs_checker::make(
                     bits_per_symbol, order, count_from(window, "window"));
             }),
             py::arg("bits_per_symbol"),
             py::arg("order") = 31,
             py::arg("window") = 1000000)
        .def("locked",
             &prbs_checker::locked,
             "Whether it is following the sequence just now.")
        .def("slips",
             &prbs_checker::slips,
             "How often it found the sequence again elsewhere.")
        .def("bits", &prbs_checker::bits, "Bits counted.")
        .def("errors", &prbs_checker::errors, "Wrong bits among them.")
        .def("window_bits", &prbs_checker::window_bits, "Bits in the window.")
        .def("window_errors", &prbs_checker::window_errors, "Wrong bits in the window.");

    py::class_<measured_point>(
        m, "measured_point", "What a ber_meter has counted for one code at one SNR.")
        .def_readonly("code", &measured_point::code, "The code that was sent.")
        .def_readonly(
            "lost_bits", &measured_point::lost_bits, "Those that a demodulator has lost.")
        .def_readonly("snr_db", &measured_point::snr_db, "The channel's SNR.")
        .def_readonly(
            "tally", &measured_point::tally, "The counts, and their intervals.");

    block_class<ber_meter, gr::sync_block>(
        m,
        "ber_meter",
        "Compares sent and decoded labels, and keeps a point for each code and SNR. With "
        "fec they are its information bits.")
        .def(py::init([](const code& code,
                         double snr_db,
                         const py::object& coherence,
                         const std::optional<ldpc>& fec) {
                 return ber_meter::make(
                     code, snr_db, count_from(coherence, "coherence"), fec);
             }),
             py::arg("code"),
             py::arg("snr_db"),
             py::arg("coherence") = 1,
             py::arg("fec") = py::none())
        .def("points", &ber_meter::points, "In the order of their first visits.")
        .def("set_snr_db",
             &ber_meter::set_snr_db,
             py::arg("snr_db"),
             "Needed only for a channel that is not ours.")
        .def("snr_confirmed",
             &ber_meter::snr_confirmed,
             "Whether one of our channels has said that it is at the SNR being counted.")
        .def("reset", &ber_meter::reset, "Drop every point.");
}

} // namespace gr::stbc::python
