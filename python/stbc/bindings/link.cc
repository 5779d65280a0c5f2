// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "link/statistics.h"
#include <gnuradio/stbc/ldpc.h>
#include <gnuradio/stbc/link_rx.h>
#include <gnuradio/stbc/link_tx.h>

namespace gr::stbc::python {
namespace {

py::dict stats_of(const link_rx& self)
{
    py::dict all;
    link::for_each_statistic(self.stats(), [&](const char* key, auto value) {
        all[key] = std::isnan(value) ? std::nullopt : std::optional(value);
    });
    return all;
}

py::object advice_of(const link_rx& self, bool whole_run)
{
    using namespace py::literals;
    std::optional<link_advice> best;
    {
        const py::gil_scoped_release unlocked;
        best = self.advice(whole_run);
    }
    if (!best)
        return py::none();
    return py::dict("code"_a = best->code,
                    "constellation"_a = best->constellation,
                    "fec"_a = best->fec,
                    "bits_per_sample"_a = best->bits_per_sample,
                    "frame_loss"_a = best->frame_loss);
}

py::array channels_of(const link_rx& self)
{
    const std::vector<gr_complex> gains = self.channels();
    const size_t tones = self.tones(), antennas = self.input_signature()->min_streams();
    return py::array_t<gr_complex>(
        { gains.size() / (2 * antennas * tones), tones, antennas, size_t{ 2 } },
        gains.data());
}

//! A rate's name, "none", None or an stbc.ldpc.
std::string rate_from(const py::object& fec)
{
    if (py::isinstance<ldpc>(fec))
        return fec.cast<ldpc>().rate();
    return fec.is_none() ? "none" : py::str(fec).cast<std::string>();
}

void bind_frame_record(py::module& m)
{
    py::class_<frame_record>(
        m, "frame_record", "What link_rx found in one frame. See take_frames().")
        .def_readonly("sequence", &frame_record::sequence)
        .def_readonly("kind", &frame_record::kind)
        .def_readonly("outcome", &frame_record::outcome)
        .def_readonly("start", &frame_record::start)
        .def_readonly("length", &frame_record::length)
        .def_readonly("lost_before", &frame_record::lost_before)
        .def_readonly("after_gap", &frame_record::after_gap)
        .def_readonly("scheme_id", &frame_record::scheme_id)
        .def_readonly("code", &frame_record::code)
        .def_readonly("constellation", &frame_record::constellation)
        .def_readonly("fec", &frame_record::fec)
        .def_readonly("bits", &frame_record::bits)
        .def_readonly("bit_errors", &frame_record::bit_errors)
        .def_readonly("codewords", &frame_record::codewords)
        .def_readonly("codeword_errors", &frame_record::codeword_errors)
        .def_readonly("blocks", &frame_record::blocks)
        .def_readonly("block_errors", &frame_record::block_errors)
        .def_readonly("evm_squared", &frame_record::evm_squared)
        .def_readonly("signal", &frame_record::signal)
        .def_readonly("noise", &frame_record::noise)
        .def_readonly("carrier_offset", &frame_record::carrier_offset)
        .def_readonly("condition_db", &frame_record::condition_db)
        .def_property_readonly("channel", [](const frame_record& self) {
            const size_t antennas = self.signal.size();
            return py::array_t<gr_complex>(
                { self.channel.size() / (2 * antennas), antennas, size_t{ 2 } },
                self.channel.data());
        });
}

} // namespace

void bind_link(py::module& m)
{
    bind_frame_record(m);
    block_class<link_tx, gr::sync_block>(
        m,
        "link_tx",
        "PDUs on the port 'pdus', or a test pattern, to frames on two antennas.")
        .def(py::init([](const code& c,
                         const std::string& fill,
                         whole<int> fft_len,
                         double peak,
                         whole<int> pattern_bytes,
                         const py::object& fec,
                         const py::object& form,
                         std::optional<whole<int>> oversample) {
                 return link_tx::make(c,
                                      fill,
                                      waveform_from(form, oversample, fft_len),
                                      peak,
                                      pattern_bytes,
                                      rate_from(fec));
             }),
             py::arg("code"),
             py::arg("fill") = "idle",
             py::arg("fft_len") = 64,
             py::arg("peak") = 0.7,
             py::arg("pattern_bytes") = 1500,
             py::arg("fec") = "none",
             py::arg("waveform") = "ofdm",
             py::arg("oversample") = py::none(),
             "fill is what to send while no PDU waits: 'idle', 'pattern' or 'none'. fec "
             "is the LDPC rate: '1/2', '2/3', '3/4', '5/6' or 'none'. waveform is a name "
             "or an stbc.waveform.")
        .def(
            "set_scheme",
            [](link_tx& self, const code& c, const py::object& fec) {
                self.set_scheme(c, rate_from(fec));
            },
            py::arg("code"),
            py::arg("fec"),
            "Change the code and the rate from the next frame on.")
        .def("set_code", &link_tx::set_code, py::arg("code"), "Change only the code.")
        .def(
            "set_fec",
            [](link_tx& self, const py::object& fec) { self.set_fec(rate_from(fec)); },
            py::arg("fec"),
            "Change only the rate.")
        .def(
            "set_turns",
            [](link_tx& self, const std::vector<std::pair<code, py::object>>& turns) {
                std::vector<std::pair<code, std::string>> named;
                named.reserve(turns.size());
                for (const auto& [c, fec] : turns)
                    named.emplace_back(c, rate_from(fec));
                self.set_turns(named);
            },
            py::arg("turns"),
            "Make the pattern's frames take turns among these pairs of a code and a "
            "rate.")
        .def("send_pattern",
             &link_tx::send_pattern,
             py::arg("frames"),
             "Send this many more pattern frames, whatever the fill.")
        .def_readonly_static("max_turns", &link_tx::max_turns)
        .def("next_code", &link_tx::next_code, "The code of the next frame.")
        .def("fec", &link_tx::fec, "The rate of the next frame, or 'none'.")
        .def_readonly_static("max_pdu", &link_tx::max_pdu)
        .def(
            "send",
            [](link_tx& self, const py::buffer& payload) {
                const py::bytes copy = py::memoryview(payload).attr("tobytes")();
                const std::string_view view = copy;
                self.send({ view.begin(), view.end() });
            },
            py::arg("payload"),
            "Queue any bytes-like object, of up to max_pdu bytes, as one frame.")
        .def("close", &link_tx::close, "End the stream once the queue is empty.")
        .def("close_after",
             &link_tx::close_after,
             py::arg("frames"),
             "Close once this many frames of a run have begun.")
        .def("abort", &link_tx::abort, "Discard the queue, and close.")
        .def("set_flush_delay",
             &link_tx::set_flush_delay,
             py::arg("seconds"),
             "With fill 'none', the pause after which zeros follow a frame, to push it "
             "through any filter. The default is 0.05, and infinity means never.")
        .def("set_queue_limit",
             with_wholes(&link_tx::set_queue_limit),
             py::arg("pdus"),
             "The most PDUs that may wait. With 0, only the queue's 64 MiB limit them.")
        .def("frame_length",
             &link_tx::frame_length,
             py::arg("bytes"),
             "Samples per antenna in a frame of this many bytes.")
        .def("samples", &link_tx::samples, "Samples per antenna so far.")
        .def("frames", &link_tx::frames, "Data and pattern frames begun.")
        .def("queued", &link_tx::queued, "PDUs waiting.")
        .def("dropped", &link_tx::dropped, "Messages refused.");

    block_class<link_rx>(m,
                         "link_rx",
                         "One to four antennas to CRC-checked PDUs. Message ports: pdus, "
                         "frames, stats, advice, constellation, channel.")
        .def(py::init([](whole<int> n_rx,
                         whole<int> fft_len,
                         const std::vector<code>& codes,
                         whole<int> passes,
                         const py::object& form,
                         std::optional<whole<int>> oversample,
                         whole<int> threads) {
                 return link_rx::make(n_rx,
                                      waveform_from(form, oversample, fft_len),
                                      codes,
                                      passes,
                                      threads);
             }),
             py::arg("n_rx") = 2,
             py::arg("fft_len") = 64,
             py::arg("codes") = std::vector<code>(),
             py::arg("passes") = link_rx::default_passes,
             py::arg("waveform") = "ofdm",
             py::arg("oversample") = py::none(),
             py::arg("threads") = 1,
             "codes lists any with your own points, r or matrices. Named ones are known. "
             "A coded frame is detected up to passes times, while any of its blocks "
             "fails. That many threads decode frames, and they change no count.")
        .def_readonly_static("default_passes", &link_rx::default_passes)
        .def("stats",
             &stats_of,
             "The running counts and the latest frame's readings, as a dict.")
        .def("reset",
             &link_rx::reset,
             "Clear the counts, now and at the mark of any change that is still on its "
             "way.")
        .def("set_restart_at_marks",
             &link_rx::set_restart_at_marks,
             py::arg("every"),
             "Whether the counts restart at every change of the SNR.")
        .def("set_full_effort",
             &link_rx::set_full_effort,
             py::arg("full"),
             "Whether to decode even a slow frame that its channel cannot carry. If not, "
             "it counts as bad, and a pattern's errors in it are scaled up from a "
             "sample.")
        .def("advice",
             &advice_of,
             py::arg("whole_run") = false,
             "The code, constellation and fec that would carry the most with under a "
             "tenth lost, judged by the last 32 frames or by the whole run. None before "
             "any frame.")
        .def("keep_channels",
             &link_rx::keep_channels,
             py::arg("frames"),
             "The most frames that channels() may hold. It starts at 256.")
        .def("channels",
             &channels_of,
             "The channels heard, (frames, tones, n_rx, 2), at unit mean power. If the "
             "frames are too many, it has an even sample of them.")
        .def("keep_frames",
             &link_rx::keep_frames,
             "Keep a record of each frame. The receiver waits once 16,384 are kept.")
        .def("take_frames",
             &link_rx::take_frames,
             "The frame_records kept since the last call.")
        .def("keep_pdus",
             &link_rx::keep_pdus,
             "Keep payloads for take_pdus(). The receiver waits once a megabyte is kept.")
        .def(
            "take_pdus",
            [](link_rx& self) {
                py::list payloads;
                for (const auto& payload : self.take_pdus())
                    payloads.append(py::bytes(
                        reinterpret_cast<const char*>(payload.data()), payload.size()));
                return payloads;
            },
            "The payloads kept since the last call, as a list of bytes.");
}

} // namespace gr::stbc::python
