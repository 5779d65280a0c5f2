# SPDX-License-Identifier: GPL-3.0-or-later
"""What our GRC descriptors call as they write a flowgraph's code.

Each function takes a block's parameter as GRC gives it to a template: its text, which can be
called for its value.
"""

import ast
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from . import stbc_python as core
from .files.amplifier_table import amplifier_rows
from .files.channels import load_channels
from .files.points_file import load_points

# A compiler takes minutes over a longer list.
_MOST_VALUES = 100_000
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.USub: "-", ast.UAdd: "+"}
# These have the same names in C++.
_METHODS = {"bits_per_symbol", "bits_per_codeword", "symbols_per_codeword", "constellation", "k",
            "n"}
# The Radio Channel's parameters that are its model's: numbers, and arrays with their C++ items.
_MODEL_NUMBERS = ("doppler", "carrier_offset", "clock_ppm", "tx_skew", "rx_skew", "phase_noise_deg",
                  "dc", "iq_gain_db", "iq_phase_deg", "level", "input_power", "gain_step_db",
                  "gain_step_period", "burst_db", "burst_length", "burst_period",
                  "interference_db", "backoff_db", "room_length")
_MODEL_ARRAYS = {"delays": "double", "powers_db": "double", "gains": "gr_complex",
                 "interference": "gr_complex"}


def live(parameter: Any) -> str:
    """For a callback. GRC takes 'points.size' for one name, and so misses the variable in it."""
    text = str(parameter).strip()
    lines = text.encode().split(b"\n")
    ends = [(node.value.lineno - 1, node.value.end_col_offset) for node in ast.walk(ast.parse(text))
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)]
    for row, end in sorted(ends, reverse=True):
        lines[row] = lines[row][:end] + b" " + lines[row][end:]
    return b"\n".join(lines).decode()


def setter(parameter: Any) -> str:
    """The flowgraph's function that sets a variable, if the parameter is just its id."""
    name = str(parameter).strip()
    return f"self.set_{name}" if name.isidentifier() else "None"


def shares_radio(args: Any) -> bool:
    """Whether a Radio Sink and a Radio Source name the device in this block's `args`."""
    own = args._param.parent_block
    kinds = {"stbc_radio_sink", "stbc_radio_source"} - {own.key}

    def value(block: Any, name: str) -> Any:
        return block.params[name].get_evaluated()

    others = [block for block in own.parent_flowgraph.get_enabled_blocks() if block.key in kinds
              and all(value(block, name) == value(own, name) for name in ("driver", "args"))]
    for other in others:
        for name in ("rate", "clock_source", "time_source"):
            if value(other, name) != value(own, name):
                raise ValueError(f"{own.name} and {other.name} are one radio, so they need the "
                                 f"same {own.params[name].name}")
    return bool(others)


def radio_model(parameters: Any) -> str:
    """A Radio Channel's keywords. They are quoted, or GRC would take some for variables."""
    names = (*_MODEL_ARRAYS, *_MODEL_NUMBERS, "tones", "amplifier", "tx_evm_db")
    entries = (f"\n    {name!r}: {live(parameters[name])}," for name in names)
    return "**{" + "".join(entries) + "}"


def _waveform_settings(parameters: Any) -> list[Any]:
    """Its name and three parameters. A hidden one is not the user's, and so is None."""
    name = str(parameters["waveform"])
    return [name, parameters["oversample"] if parameters["oversample"]() else None,
            parameters["fft_len"] if name == "ofdm" else None,
            None if name == "ofdm" else parameters["rolloff"]]


def waveform(parameters: Any) -> str:
    name, oversample, fft_len, rolloff = _waveform_settings(parameters)
    own = f"rolloff={rolloff}" if fft_len is None else f"fft_len={fft_len}"
    return f"stbc.waveform({name!r}, {oversample}, {own})"


def literal(value: Any) -> str:
    """A value in C++."""
    if isinstance(value, str):
        # GRC rewrites quotes and the words True and False, even in a string.
        return '"' + "".join(chr(byte) if re.fullmatch(r"[a-zA-EG-SU-Z0-9 /:=,_-]", chr(byte))
                             else f"\\{byte:03o}"
                             for byte in value.encode(errors="surrogateescape")) + '"'
    if isinstance(value, core.constellation):
        return (f"stbc::constellation({literal(value.name())})" if value.name() != "custom"
                else f"stbc::constellation({vector(value.points(), 'std::complex<double>')})")
    if isinstance(value, core.code):
        return new_code(value.name(), literal(value.constellation()), value.r(), value.dispersion())
    if isinstance(value, core.ldpc):
        return f"stbc::ldpc({literal(value.rate())}, {value.n()})"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, int | np.integer):
        return f"{value}{'ULL' * int(value >= 2**63)}"
    if isinstance(value, complex | np.complexfloating):
        return f"{{{literal(value.real)}, {literal(value.imag)}}}"
    if isinstance(value, float | np.floating) and not math.isnan(value):
        return repr(float(value)).replace("inf", "HUGE_VAL")
    raise ValueError(f"{value!r} has no form in C++")


def vector(values: Any, item: str) -> str:
    """Of any shape, flattened. None gives an empty one."""
    flat = np.ravel([] if values is None else values).astype(float if item == "double" else complex)
    if flat.size > _MOST_VALUES:
        raise ValueError(f"C++ output holds its arrays in its source, up to {_MOST_VALUES} values")
    return f"std::vector<{item}>{{{', '.join(map(literal, flat))}}}"


def _translated(node: ast.expr, kind: str) -> str:
    """Works in the C++ type `kind` throughout. Raises LookupError for all but arithmetic."""
    match node:
        case ast.Name(name):
            return name
        case ast.Constant(int() | float() | str() as value):
            return literal(value)
        case ast.UnaryOp(sign, operand):
            return f"({_OPERATORS[type(sign)]}{_translated(operand, kind)})"
        case ast.BinOp(left, ast.Pow(), right):
            return f"std::pow({_translated(left, kind)}, {_translated(right, kind)})"
        case ast.BinOp(left, operator, right):
            return (f"(static_cast<{kind}>({_translated(left, kind)}) "
                    f"{_OPERATORS[type(operator)]} {_translated(right, kind)})")
        case ast.Call(ast.Attribute(owner, method), []) if method in _METHODS:
            return f"({_translated(owner, kind)}).{method}()"
    raise LookupError


def cpp(parameter: Any) -> str:
    """In C++. Arithmetic on variables follows them, and anything else is its value just now."""
    value, text = parameter(), str(parameter).strip()
    # A double holds whole numbers of 53 bits, and GRC declares a whole variable as an int.
    too_wide = isinstance(value, int) and abs(value) >= 2**(31 if text.isidentifier() else 53)
    if not too_wide:
        with suppress(LookupError, SyntaxError):
            return _translated(ast.parse(text, mode="eval").body,
                               "std::string" if isinstance(value, str) else "double")
    return literal(value)


def cpp_points(parameter: Any) -> str:
    """A constellation, from a variable, a name or a list of points."""
    if isinstance(parameter(), str):
        return f"stbc::constellation({cpp(parameter)})"
    if isinstance(parameter(), core.constellation):
        return cpp(parameter)
    return literal(core.constellation(parameter()))


def cpp_points_file(path: Any) -> str:
    return literal(core.constellation(load_points(path())))


def new_code(name: str, points: str, r: complex | None, matrices: Any) -> str:
    """`points` is in C++ already. The matrices are for the name 'custom'."""
    if name != "custom":
        given = "" if r is None else f", std::complex<double>{literal(complex(r))}"
        return f"stbc::code({literal(name)}, {points}{given})"
    parts = (f"stbc::grc::matrices({vector(part, 'std::complex<double>')})"
             for part in core.code(matrices, "bpsk").dispersion())
    return f"stbc::code({', '.join(parts)}, {points})"


def cpp_channels(path: Any, variable: Any, axes: Any, normalise: Any) -> str:
    return vector(load_channels(path(), variable() or None, axes(), normalise(), keep_null=True)
                  if path() else None, "gr_complex")


def cpp_amplifier(model: Any) -> str:
    """From a name, the rows of a table, or a model."""
    if isinstance(model, core.amplifier_model):
        if model.name() != "table":
            return cpp_amplifier(model.name())
        # A model does not give its table back. Steps of 0.05 dB follow its corners closely.
        input_db = np.arange(-60, 30, 0.05)
        output = model.response(10**(input_db / 20))
        model = np.c_[input_db, 20 * np.log10(abs(output)), np.degrees(np.angle(output))]
    if isinstance(model, str):
        return f"stbc::amplifier_model({literal(model)})"
    columns = (vector(column, "double") for column in np.transpose(model))
    return f"stbc::amplifier_model({', '.join(columns)})"


def cpp_amplifier_file(path: Any) -> str:
    return cpp_amplifier(amplifier_rows(path()))


def cpp_waveform(parameters: Any) -> str:
    name, oversample, fft_len, rolloff = _waveform_settings(parameters)
    own = f"stbc::waveform::usual_fft_len, {cpp(rolloff)}" if fft_len is None else cpp(fft_len)
    return f'stbc::waveform("{name}", {"{}" if oversample is None else cpp(oversample)}, {own})'


def cpp_radio_model(parameters: Any) -> str:
    """From a Radio Channel's parameters."""
    values = {name: vector(parameters[name](), item) for name, item in _MODEL_ARRAYS.items()}
    values |= {name: cpp(parameters[name]) for name in _MODEL_NUMBERS}
    tones = (f"{{{literal(float(frequency))}, {literal(float(power_db))}}}"
             for frequency, power_db in parameters["tones"]())
    values["tones"] = f"{{{', '.join(tones)}}}"
    if parameters["tx_evm_db"]() is not None:
        values["tx_evm_db"] = cpp(parameters["tx_evm_db"])
    if parameters["amplifier"]() is not None:
        values["amplifier"] = cpp_amplifier(parameters["amplifier"]())
    lines = "".join(f"    model_.{name} = {value};\n" for name, value in values.items())
    return f"[&] {{\n    stbc::radio_model model_;\n{lines}    return model_;\n}}()"
