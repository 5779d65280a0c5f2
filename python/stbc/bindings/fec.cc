// SPDX-License-Identifier: GPL-3.0-or-later
#include "value_class.h"
#include <gnuradio/stbc/interleaver.h>
#include <gnuradio/stbc/ldpc_coders.h>

namespace gr::stbc::python {
namespace {

ldpc make_ldpc(const py::object& rate, const py::object& length)
{
    // In Python, and so in GRC, 3/4 without quotes is a number.
    std::string name = py::str(rate);
    if (py::isinstance<py::float_>(rate))
        for (const std::string& known : ldpc::rates())
            if (const ldpc code(known);
                std::abs(1.0 * code.k() / code.n() - rate.cast<double>()) < 1e-9)
                name = known;
    const int64_t bits = count_from(length, "length");
    if (bits != static_cast<int>(bits))
        throw py::value_error(py::str("no LDPC code has the length {}").format(bits));
    return ldpc(name, static_cast<int>(bits));
}

//! Calls run(in, blocks, out) without the GIL, on the last axis of an array.
template <class In, class Out = uint8_t, class Run>
py::array_t<Out> on_blocks(
    const py::array& given, const char* name, size_t in_size, size_t out_size, Run run)
{
    if (given.ndim() == 0 ||
        static_cast<size_t>(given.shape(given.ndim() - 1)) != in_size)
        throw py::value_error(py::str("{} must have shape (blocks, {}), not {}")
                                  .format(name, in_size, shape_text(given)));
    const dense<In> in = given;
    std::vector<py::ssize_t> shape(in.shape(), in.shape() + in.ndim());
    shape.back() = static_cast<py::ssize_t>(out_size);
    py::array_t<Out> result(shape);
    Out* out = result.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        run(in.data(), in.size() / in_size, out);
    }
    return result;
}

py::array_t<uint8_t> encode_blocks(const ldpc& self, const py::object& source)
{
    const py::array bits = numeric_array(source, "bits", "biu");
    // Narrowing to bytes would hide these.
    if (bits.size() > 0 && bits.itemsize() > 1)
        for (const char* end : { "min", "max" })
            if (const py::object bit = bits.attr(end)();
                bit < py::int_(0) || bit > py::int_(1))
                throw py::value_error(
                    py::str("a bit must be 0 or 1, not {}").format(bit));
    return on_blocks<uint8_t>(bits, "bits", self.k(), self.n(), [&](auto... arguments) {
        self.encode(arguments...);
    });
}

py::array_t<uint8_t>
decode_blocks(const ldpc& self, const py::object& source, int iterations)
{
    const py::array llrs = llr_array(source, "llr");
    return on_blocks<float>(llrs, "llr", self.n(), self.k(), [&](auto... arguments) {
        self.decode(arguments..., iterations);
    });
}

py::array_t<float>
soft_decode_blocks(const ldpc& self, const py::object& source, int iterations)
{
    return on_blocks<float, float>(
        llr_array(source, "llr"), "llr", self.n(), self.n(), [&](auto... arguments) {
            self.soft_decode(arguments..., iterations);
        });
}

} // namespace

void bind_fec(py::module& m)
{
    value_class<ldpc>(
        m,
        "ldpc",
        "One of the twelve LDPC codes of IEEE 802.11n, with its decoder.",
        [](const ldpc& self) -> py::tuple {
            return py::make_tuple(self.rate(), self.n());
        },
        [](const py::tuple& state) { return make_ldpc(state[0], state[1]); })
        .def(py::init(&make_ldpc),
             py::arg("rate"),
             py::arg("length") = ldpc::default_length,
             "rate is '1/2', '2/3', '3/4' or '5/6', and length is 648, 1296 or 1944.")
        .def_readonly_static("default_length", &ldpc::default_length)
        .def_static("rates", &ldpc::rates, "The rates that it takes.")
        .def_static("lengths", &ldpc::lengths, "The lengths that it takes.")
        .def("rate", &ldpc::rate, "Such as '3/4'.")
        .def("k", &ldpc::k, "Information bits in a block.")
        .def("n", &ldpc::n, "Coded bits in a block.")
        .def("encode",
             &encode_blocks,
             py::arg("bits"),
             "Bits (blocks, k) to uint8 (blocks, n), information bits first.")
        .def("decode",
             &decode_blocks,
             py::arg("llr"),
             py::arg("iterations") = ldpc::default_iterations,
             "LLRs ln P(1)/P(0), (blocks, n), to the information bits, uint8 (blocks, "
             "k).\n"
             "LLRs may be of any size, and NaN counts as 0. A block that cannot be "
             "decoded gets the last guess.")
        .def("soft_decode",
             &soft_decode_blocks,
             py::arg("llr"),
             py::arg("iterations") = ldpc::default_iterations,
             "As decode, to each coded bit's posterior LLR, float32 (blocks, n). That "
             "less llr is a prior for code.soft_decode. It runs all the iterations, even "
             "once the checks hold.")
        .def("__str__",
             [](const ldpc& self) {
                 return py::str("{} of length {}").format(self.rate(), self.n());
             })
        .def("__repr__", [](const ldpc& self) {
            return py::str("<stbc.ldpc {} of length {}>").format(self.rate(), self.n());
        });

    // gnuradio.fec registers the classes of these objects, and is slow to import.
    m.def(
        "ldpc_encoder",
        [](const ldpc& code) {
            py::module::import("gnuradio.fec");
            return py::cast(ldpc_encoder(code));
        },
        py::arg("code"),
        "An stbc.ldpc as an encoder object for one of gr-fec's blocks.");
    m.def(
        "ldpc_decoder",
        [](const ldpc& code, whole<int> iterations) {
            py::module::import("gnuradio.fec");
            return py::cast(ldpc_decoder(code, iterations));
        },
        py::arg("code"),
        py::arg("iterations") = ldpc::default_iterations,
        "An stbc.ldpc as a decoder object for one of gr-fec's blocks. It takes LLRs.");
    m.def(
        "interleaver_order",
        [](const py::object& length) {
            return interleaver_order(count_from(length, "length"));
        },
        py::arg("length"),
        "The bit interleaver, as a list: bit i of an interleaved block is bit order[i] "
        "of the original. blocks.blockinterleaver_bb and _ff take it as it is.");
}

} // namespace gr::stbc::python
