// SPDX-License-Identifier: GPL-3.0-or-later
// The calls of `code` that take samples and CSI.
#include "bindings.h"

namespace gr::stbc::python {
namespace {

using shape_type = std::vector<py::ssize_t>;

//! Whether the array ends in the last `fixed` axes of `shape`, and broadcasts to the
//! rest.
bool broadcasts(const py::array& array, const shape_type& shape, py::ssize_t fixed)
{
    bool fits =
        array.ndim() >= fixed && static_cast<size_t>(array.ndim()) <= shape.size();
    for (py::ssize_t back = 1; fits && back <= array.ndim(); back++) {
        const py::ssize_t size = array.shape(array.ndim() - back);
        fits = size == shape.end()[-back] || (size == 1 && back > fixed);
    }
    return fits;
}

py::array broadcast(const py::array& array,
                    const char* name,
                    const shape_type& shape,
                    py::ssize_t fixed,
                    const char* axes)
{
    if (!broadcasts(array, shape, fixed))
        throw py::value_error(
            py::str("{} must have shape {} = {} to match y, or broadcast to that, not {}")
                .format(name, axes, py::tuple(py::cast(shape)), shape_text(array)));
    if (std::equal(
            shape.begin(), shape.end(), array.shape(), array.shape() + array.ndim()))
        return array;
    return py::module::import("numpy").attr("broadcast_to")(array, shape);
}

//! y and h, checked.
struct received {
    received(const py::object& any_y, const py::object& any_h)
        : y(numeric_array(any_y, "y")),
          n_rx(y.ndim() < 2 ? 0 : static_cast<int>(y.shape(y.ndim() - 2)))
    {
        if (n_rx < 1 || n_rx > 4 || y.shape(y.ndim() - 1) != 2)
            throw py::value_error(
                "y must have shape (..., rx, 2) with rx from 1 to 4, not " +
                shape_text(y));
        h = broadcast(
            numeric_array(any_h, "h"), "h", shape({ n_rx, 2 }), 2, "(..., rx, tx)");
    }

    //! Of an array that has these axes for each codeword.
    shape_type shape(std::initializer_list<py::ssize_t> tail) const
    {
        return with_tail(y, 2, tail);
    }

    //! Calls run(y, h, n_rx, codewords, out) without the GIL.
    template <class Out, class Run>
    py::array_t<Out> detect(py::ssize_t width, Run run) const
    {
        py::array_t<Out> result(shape({ width }));
        Out* out = result.mutable_data();
        {
            const py::gil_scoped_release unlocked;
            run(y.data(), h.data(), n_rx, static_cast<size_t>(y.size() / 2 / n_rx), out);
        }
        return result;
    }

    dense<gr_complex> y, h;
    int n_rx;
};

//! One of noise_var and noise_cov, checked, and kept alive.
class given_noise
{
public:
    given_noise(const received& in, const py::object& variance, const py::object& matrix)
    {
        if (!variance.is_none() && !matrix.is_none())
            throw py::value_error("give noise_var or noise_cov, not both");
        if (!matrix.is_none()) {
            const py::array given = numeric_array(matrix, "noise_cov");
            const py::array all = broadcast(
                given, "noise_cov", in.shape({ in.n_rx, in.n_rx }), 2, "(..., rx, rx)");
            d_noise.shared = given.size() == py::ssize_t{ in.n_rx } * in.n_rx;
            const py::array& used = d_noise.shared ? given : all;
            is_single(given) ? keep<gr_complex>(used) : keep<std::complex<double>>(used);
        } else if (!variance.is_none()) {
            const py::array given = numeric_array(variance, "noise_var", "iuf");
            d_noise.shared = given.size() == 1;
            if (d_noise.shared) {
                keep<double>(given);
                return;
            }
            const py::array all = broadcast(given, "noise_var", in.shape({}), 0, "(...)");
            is_single(given) ? keep<float>(all) : keep<double>(all);
        }
    }

    const noise_cov& noise() const { return d_noise; }
    bool is_given() const { return static_cast<bool>(d_array); }

    //! If one variance serves all.
    std::optional<double> variance() const
    {
        const auto* values = std::get_if<const double*>(&d_noise.values);
        return values && d_noise.shared ? std::optional(**values) : std::nullopt;
    }

private:
    static bool is_single(const py::array& array)
    {
        return array.dtype().char_() == 'f' || array.dtype().char_() == 'F';
    }

    template <class T>
    void keep(const py::array& given)
    {
        const dense<T> values = given;
        d_noise.values = values.data();
        d_array = values;
    }

    py::object d_array;
    noise_cov d_noise{};
};

py::array_t<uint8_t> decode(const code& self,
                            const py::object& y,
                            const py::object& h,
                            const std::string& detector,
                            const py::object& noise_var,
                            const py::object& noise_cov)
{
    const received in(y, h);
    const given_noise given(in, noise_var, noise_cov);
    const bool white = !given.is_given() || given.variance();
    return in.detect<uint8_t>(
        self.symbols_per_codeword(),
        [&](auto samples, auto csi, int n_rx, size_t count, uint8_t* out) {
            if (white)
                self.decode_by(
                    detector, samples, csi, n_rx, count, given.variance(), out);
            else
                self.decode(samples, csi, n_rx, count, given.noise(), out, detector);
        });
}

py::array_t<float> soft_decode(const code& self,
                               const py::object& y,
                               const py::object& h,
                               const py::object& noise_var,
                               std::optional<double> clip,
                               const std::string& detector,
                               const py::object& noise_cov,
                               const py::object& any_prior)
{
    const received in(y, h);
    const given_noise given(in, noise_var, noise_cov);
    if (!given.is_given())
        throw py::type_error("soft_decode needs noise_var or noise_cov");
    const py::ssize_t width = self.bits_per_codeword();
    std::optional<dense<float>> prior;
    if (!any_prior.is_none())
        prior = broadcast(llr_array(any_prior, "prior"),
                          "prior",
                          in.shape({ width }),
                          1,
                          "(..., bits_per_codeword)");
    return in.detect<float>(
        width, [&](auto samples, auto csi, int n_rx, size_t count, float* out) {
            self.soft_decode(samples,
                             csi,
                             n_rx,
                             count,
                             given.noise(),
                             prior ? prior->data() : nullptr,
                             out,
                             clip.value_or(no_clip),
                             detector);
        });
}

py::array_t<gr_complex>
estimate_symbols(const code& self, const py::object& y, const py::object& h)
{
    return received(y, h).detect<gr_complex>(
        self.symbols_per_codeword(),
        [&](auto... arguments) { self.estimate_symbols(arguments...); });
}

} // namespace

void bind_decoding(py::class_<code>& binding)
{
    binding
        .def("decode",
             &decode,
             py::arg("y"),
             py::arg("h"),
             py::arg("detector") = "ml",
             py::arg("noise_var") = py::none(),
             py::arg("noise_cov") = py::none(),
             "y (..., rx, time) and h (..., rx, tx) to the ML labels, uint8 (..., "
             "symbols). h is broadcast to the shape of y.\n"
             "detector is 'ml', 'zf' or 'mmse'. 'mmse' needs noise_var, the variance of "
             "a complex noise sample, and estimates it from y and h if it is not given.\n"
             "noise_var may be an array (...), with one for each codeword. For noise "
             "that is "
             "not white, give noise_cov (..., rx, rx) in its place, or one matrix for "
             "all.")
        .def(
            "soft_decode",
            &soft_decode,
            py::arg("y"),
            py::arg("h"),
            py::arg("noise_var") = py::none(),
            py::arg("clip") = py::none(),
            py::arg("detector") = "ml",
            py::arg("noise_cov") = py::none(),
            py::arg("prior") = py::none(),
            "As decode, to max-log LLRs ln P(1)/P(0), float32 (..., bits_per_codeword). "
            "It needs noise_var or noise_cov.\n"
            "clip clamps them to plus and minus that, to within 0.25, and is much faster "
            "on large constellations. A clip of 8 costs an LDPC decoder nothing.\n"
            "prior has an LLR for each bit, which may be infinite. The result is then "
            "extrinsic: each bit's max-log posterior, less its own prior.")
        .def("estimate_symbols",
             &estimate_symbols,
             py::arg("y"),
             py::arg("h"),
             "As decode, to each symbol's least-squares value given the ML decisions on "
             "the others, for drawing.");
}

} // namespace gr::stbc::python
