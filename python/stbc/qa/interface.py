# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists what users' programs and flowgraphs can depend on. Run, it prints that as JSON."""

import argparse
import inspect
import json
import re

import yaml
from gnuradio import stbc
from gnuradio.stbc import displays, stats_display
from gnuradio.stbc.cli import build_parser

from support import ROOT


def parameters(function):
    """Each as 'name' or 'name=default', with '*' before those that are keywords only."""
    if inspect.isfunction(function):
        found = []
        for name, p in inspect.signature(function).parameters.items():
            if p.kind == p.KEYWORD_ONLY and "*" not in found:
                found.append("*")
            found.append(f"**{name}" if p.kind == p.VAR_KEYWORD else
                         name if p.default is p.empty else f"{name}={p.default!r}")
        return found
    # pybind11 gives its signatures only as text, in which the types vary with its version.
    text = re.match(r"\w+\((.*)\) ->", function.__doc__)[1]
    items = re.split(r", (?=\*|\w+: )", text)
    return [re.sub(r": .*?( = |$)", lambda m: m[1].strip(), item) for item in items if item]


def is_ours(value):
    return getattr(value, "__module__", "").startswith("gnuradio.stbc")


def members(kind):
    """Those of its own and of our classes above it, and a dataclass's fields."""
    return [name for base in kind.__mro__ if is_ours(base)
            for name in (*vars(base), *vars(base).get("__dataclass_fields__", ()))
            if not name.startswith("_") or name in ("__init__", "__len__")]


def python_names():
    found = {}
    for module in (stbc, stbc.bounds, displays, stbc.link, stats_display):
        prefix = f"{module.__name__}.".removeprefix("gnuradio.stbc.")
        for name, value in vars(module).items():
            if name.startswith("_") or not is_ours(value):
                continue
            if not inspect.isclass(value):
                found[prefix + name] = parameters(value)
                continue
            for member in members(value):
                part = getattr(value, member, None)
                described = inspect.isfunction(part) or "->" in (part.__doc__ or "")
                found[f"{prefix}{name}.{member}"] = (parameters(part)
                                                     if callable(part) and described else [])
    return found


def flags():
    commands = next(action for action in build_parser()._actions
                    if isinstance(action, argparse._SubParsersAction))
    return {f"{name} {flag}": [str(action.default), action.nargs, list(action.choices or [])]
            for name, parser in commands.choices.items() for action in parser._actions
            for flag in action.option_strings or [action.dest]}


def grc_blocks():
    found = {}
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        for p in block.get("parameters", []):
            found[f"{block['id']} {p['id']}"] = [p.get("default"), p["dtype"], p.get("options", [])]
        for side in ("inputs", "outputs"):
            for number, port in enumerate(block.get(side, [])):
                name = port["id"] if port.get("domain") == "message" else number
                found[f"{block['id']} {side} {name}"] = [port.get("dtype"), port.get("vlen"), []]
    return found


if __name__ == "__main__":
    sections = [f'"version": "{stbc.__version__}"']
    for part, listing in (("python", python_names), ("flags", flags), ("grc", grc_blocks)):
        rows = ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in listing().items())
        sections.append(f'"{part}": {{\n{rows}\n}}')
    print("{\n" + ",\n".join(sections) + "\n}")
