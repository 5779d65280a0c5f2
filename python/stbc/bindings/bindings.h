// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "whole.h"
#include <gnuradio/stbc/amplifier_model.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/fading_model.h>
#include <gnuradio/stbc/waveform.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::stbc::python {

void bind_constellation(py::module& m);
void bind_code(py::module& m);
void bind_decoding(py::class_<code>& binding);
void bind_fec(py::module& m);
void bind_amplifier(py::module& m);
void bind_simulation(py::module& m);
void bind_blocks(py::module& m);
void bind_counters(py::module& m);
void bind_waveform(py::module& m);
void bind_modem(py::module& m);
void bind_link(py::module& m);
void bind_radio_channel(py::module& m);
void bind_media(py::module& parent);

template <class T>
using dense = py::array_t<T, py::array::c_style | py::array::forcecast>;

//! `value` as an array whose dtype is of one of NumPy's `kinds`, or an error naming it.
py::array
numeric_array(const py::object& value, const char* name, const char* kinds = "iufc");

//! The same for LLRs, which then fit single precision.
py::array llr_array(const py::object& value, const char* name);

//! "(3, 2)"
std::string shape_text(const py::array& array);

//! The array's shape, with `tail` in place of its last `dropped` axes.
inline std::vector<py::ssize_t> with_tail(const py::array& array,
                                          py::ssize_t dropped,
                                          std::initializer_list<py::ssize_t> tail)
{
    std::vector<py::ssize_t> shape(array.shape(), array.shape() + array.ndim() - dropped);
    shape.insert(shape.end(), tail);
    return shape;
}

//! From a name, a list of points, or a constellation of ours or of gr-digital's.
constellation constellation_from(const py::object& source);

//! From a name, the rows of a table, or a model.
amplifier_model amplifier_from(const py::object& source);

//! From the keywords rician_k, tx_correlation, rx_correlation, doppler, csi_error,
//! matrices.
fading_model fading_from(const py::kwargs& options, int n_rx);

//! Takes 1e6 as well as 1000000, or gives an error that names the argument.
int64_t count_from(const py::object& value, const char* name);

//! Any whole number from 0 to 2^64 - 1, or an error that says so.
uint64_t seed_from(const py::object& seed);

//! From a name and those settings, or from an stbc.waveform that does not contradict
//! them.
waveform
waveform_from(const py::object& given, std::optional<int> oversample, int fft_len);

} // namespace gr::stbc::python
