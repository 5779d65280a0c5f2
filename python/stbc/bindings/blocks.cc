// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/iterative_decoder.h>
#include <gnuradio/stbc/label_packer.h>
#include <gnuradio/stbc/label_unpacker.h>
#include <gnuradio/stbc/linear_decoder.h>
#include <gnuradio/stbc/mapper.h>
#include <gnuradio/stbc/ml_decoder.h>
#include <gnuradio/stbc/rayleigh_channel.h>
#include <gnuradio/stbc/soft_decoder.h>
#include <gnuradio/stbc/symbol_estimator.h>

namespace gr::stbc::python {

void bind_blocks(py::module& m)
{
    const char* const follows =
        "Needed only if no encoder of ours feeds it, whose tags it follows.";

    block_class<mapper, gr::sync_block>(m, "mapper", "One label per byte to symbols.")
        .def(py::init([](const py::object& points) {
                 return mapper::make(constellation_from(points));
             }),
             py::arg("constellation"))
        .def(
            "set_constellation",
            [](mapper& self, const py::object& points) {
                self.set_constellation(constellation_from(points));
            },
            py::arg("constellation"),
            "Switches at a codeword boundary, and tags the place.")
        .def("bad_labels",
             &mapper::bad_labels,
             "How many labels were outside the constellation. Each gave the symbol 0.");

    block_class<encoder>(
        m, "encoder", "Symbols to two antenna streams, of two samples per codeword.")
        .def(py::init(&encoder::make), py::arg("code"))
        .def("set_code",
             &encoder::set_code,
             py::arg("code"),
             "Switches at a codeword boundary, and tags the place.");

    block_class<rayleigh_channel>(
        m,
        "rayleigh_channel",
        "Flat block fading and noise: two antennas in; n_rx antennas, then CSI, out.")
        .def(py::init([](double snr_db,
                         whole<int> n_rx,
                         const py::object& coherence,
                         const py::object& seed,
                         const py::kwargs& options) {
                 return rayleigh_channel::make(snr_db,
                                               n_rx,
                                               count_from(coherence, "coherence"),
                                               seed_from(seed),
                                               fading_from(options, n_rx));
             }),
             py::arg("snr_db"),
             py::arg("n_rx") = 2,
             py::arg("coherence") = 1,
             py::arg("seed") = 0,
             "coherence counts codewords. Seed 0 draws a fresh seed. Further keywords: "
             "rician_k (a ratio), tx_correlation, rx_correlation, doppler (cycles per "
             "codeword), csi_error (a variance), matrices (..., n_rx, 2) to replay, and "
             "for OFDM a profile such as 'tdl-a', with delay_spread (seconds), "
             "tone_spacing (Hz) and tones.")
        .def("set_snr_db",
             &rayleigh_channel::set_snr_db,
             py::arg("snr_db"),
             "Takes effect while running.")
        .def("snr_db", &rayleigh_channel::snr_db, "Mean SNR per receive antenna.")
        .def("noise_var", &rayleigh_channel::noise_var, "10 ** (-snr_db / 10)")
        .def("seed", &rayleigh_channel::seed, "The seed in use, which repeats this run.");

    const char* noise_port =
        "noise_port='variance' or 'covariance' adds a last input, with a float or an "
        "n_rx by n_rx matrix for each codeword, in place of any noise_var.";
    block_class<ml_decoder>(
        m, "ml_decoder", "Exact ML: n_rx antennas, then CSI, in; one label per byte out.")
        .def(py::init(with_wholes(&ml_decoder::make)),
             py::arg("code"),
             py::arg("n_rx") = 2,
             py::arg("threads") = 1,
             py::arg("noise_port") = "none",
             noise_port)
        .def("set_code", &ml_decoder::set_code, py::arg("code"), follows);

    block_class<linear_decoder>(
        m,
        "linear_decoder",
        "As ml_decoder, by the detector 'zf' or 'mmse'. A message or a tag 'noise_var' "
        "sets the noise variance, which only 'mmse' uses.")
        .def(py::init(with_wholes(&linear_decoder::make)),
             py::arg("code"),
             py::arg("detector"),
             py::arg("noise_var"),
             py::arg("n_rx") = 2,
             py::arg("threads") = 1,
             py::arg("noise_port") = "none",
             noise_port)
        .def("set_code", &linear_decoder::set_code, py::arg("code"), follows)
        .def("set_noise_var",
             &linear_decoder::set_noise_var,
             py::arg("noise_var"),
             "Takes effect while running.")
        .def("noise_var",
             &linear_decoder::noise_var,
             "The variance of one complex noise sample.");

    block_class<soft_decoder>(
        m,
        "soft_decoder",
        "As ml_decoder, to one max-log LLR per bit. A message or a tag "
        "'noise_var' sets the noise variance. clip and detector are as in "
        "code.soft_decode.")
        .def(py::init([](const code& code,
                         double noise_var,
                         whole<int> n_rx,
                         whole<int> threads,
                         std::optional<double> clip,
                         const std::string& detector,
                         const std::string& port) {
                 return soft_decoder::make(code,
                                           noise_var,
                                           n_rx,
                                           threads,
                                           clip.value_or(no_clip),
                                           detector,
                                           port);
             }),
             py::arg("code"),
             py::arg("noise_var"),
             py::arg("n_rx") = 2,
             py::arg("threads") = 1,
             py::arg("clip") = py::none(),
             py::arg("detector") = "ml",
             py::arg("noise_port") = "none",
             noise_port)
        .def("set_code", &soft_decoder::set_code, py::arg("code"), follows)
        .def(
            "set_clip",
            [](soft_decoder& self, std::optional<double> clip) {
                self.set_clip(clip.value_or(no_clip));
            },
            py::arg("clip"),
            "Takes effect while running. None turns clipping off.")
        .def(
            "clip",
            [](const soft_decoder& self) {
                return self.clip() == no_clip ? std::nullopt : std::optional(self.clip());
            },
            "The largest LLR, or None.")
        .def("set_noise_var",
             &soft_decoder::set_noise_var,
             py::arg("noise_var"),
             "Takes effect while running.")
        .def("noise_var",
             &soft_decoder::noise_var,
             "The variance of one complex noise sample.");

    block_class<iterative_decoder>(
        m,
        "iterative_decoder",
        "From soft_decoder's inputs to information bits. It deinterleaves `blocks` LDPC "
        "blocks at a time, and detects them up to `passes` times while any fails.")
        .def(py::init([](const code& code,
                         const ldpc& fec,
                         double noise_var,
                         whole<int> n_rx,
                         whole<int> passes,
                         std::optional<double> clip,
                         whole<int> blocks,
                         const std::string& port) {
                 return iterative_decoder::make(code,
                                                fec,
                                                noise_var,
                                                n_rx,
                                                passes,
                                                clip.value_or(no_clip),
                                                blocks,
                                                port);
             }),
             py::arg("code"),
             py::arg("fec"),
             py::arg("noise_var"),
             py::arg("n_rx") = 2,
             py::arg("passes") = 4,
             py::arg("clip") = 8,
             py::arg("blocks") = 1,
             py::arg("noise_port") = "none",
             noise_port)
        .def("set_code", &iterative_decoder::set_code, py::arg("code"), follows)
        .def("set_passes",
             with_wholes(&iterative_decoder::set_passes),
             py::arg("passes"),
             "Takes effect while running.")
        .def("passes", &iterative_decoder::passes, "The most that a block is given.")
        .def("set_noise_var",
             &iterative_decoder::set_noise_var,
             py::arg("noise_var"),
             "Takes effect while running.")
        .def("noise_var",
             &iterative_decoder::noise_var,
             "The variance of one complex noise sample.");

    block_class<symbol_estimator>(
        m,
        "symbol_estimator",
        "As ml_decoder, to noisy symbols for a constellation display.")
        .def(py::init(with_wholes(&symbol_estimator::make)),
             py::arg("code"),
             py::arg("n_rx") = 2)
        .def("set_code", &symbol_estimator::set_code, py::arg("code"), follows);

    block_class<label_packer>(
        m,
        "label_packer",
        "Bytes, or with bits_per_byte=1 bits, to labels. It pads the last codeword.")
        .def(py::init(with_wholes(&label_packer::make)),
             py::arg("bits_per_symbol"),
             py::arg("bits_per_byte") = 8)
        .def("set_bits_per_symbol",
             with_wholes(&label_packer::set_bits_per_symbol),
             py::arg("bits_per_symbol"),
             "Switches at a codeword boundary, and tags the place.");

    block_class<label_unpacker>(
        m,
        "label_unpacker",
        "Labels back to bytes or bits, without the packer's padding.")
        .def(py::init(with_wholes(&label_unpacker::make)),
             py::arg("bits_per_symbol"),
             py::arg("bits_per_byte") = 8)
        .def("set_bits_per_symbol",
             with_wholes(&label_unpacker::set_bits_per_symbol),
             py::arg("bits_per_symbol"),
             "Needed only if the labels come from a block that is not ours.");
}

} // namespace gr::stbc::python
